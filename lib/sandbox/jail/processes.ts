import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

export interface Process {
  pid: number;
  parent: number;
  group: number;
  uid: number;
  residentKiB: number;
}

function linuxProcess(pid: string): Process[] {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'latin1');
    const field = (name: string) => Number(new RegExp(`^${name}:\\s+(\\d+)`, 'm').exec(status)?.[1] ?? 0);
    return [
      {
        pid: Number(pid),
        parent: field('PPid'),
        group: field('NSpgid'),
        uid: field('Uid'),
        residentKiB: field('VmRSS'),
      },
    ];
  } catch {
    // It has ended since it was listed.
    return [];
  }
}

export function allProcesses(): Process[] {
  if (process.platform === 'linux') return readdirSync('/proc').filter(Number).flatMap(linuxProcess);
  const rows = execFileSync('/bin/ps', ['-A', '-o', 'pid=,ppid=,pgid=,uid=,rss='], { encoding: 'utf8' });
  return rows
    .trim()
    .split('\n')
    .map((row) => {
      const [pid = 0, parent = 0, group = 0, uid = 0, residentKiB = 0] = row.trim().split(/\s+/).map(Number);
      return { pid, parent, group, uid, residentKiB };
    });
}

/** The process group that `leader` leads, with all that descends from it. */
export function familyOf(leader: number): Process[] {
  const all = allProcesses();
  const family = new Set(all.filter(({ group }) => group === leader));
  for (const member of family) for (const other of all) if (other.parent === member.pid) family.add(other);
  return [...family];
}

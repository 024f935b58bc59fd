import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { type Diagnosis, fault, ok, warning } from '../doctor/result.ts';
import type { Synthesized } from './cdk.ts';

/** Asks the program that the CDK will build the images with. */
export async function checkDocker({ architecture }: Synthesized): Promise<Diagnosis> {
  const program = process.env.CDK_DOCKER || 'docker';
  const info = await promisify(execFile)(program, ['info'], { timeout: 30_000 }).catch(() => undefined);
  if (!info) return fault(`"${program} info" fails, so the images cannot be built.`, 'Install Docker, and start it.');
  const said = /^\s*arch(?:itecture)?: *(\S+)/im.exec(info.stdout)?.[1] ?? process.arch;
  const own = /arm|aarch/.test(said) ? 'arm64' : 'x86_64';
  if (own === architecture) return ok(`It builds the images for ${own}, without emulation.`);
  return warning(
    `It runs on ${own}, so it needs QEMU to build the images for ${architecture}.`,
    `Set the prop architecture: '${own}'.`,
  );
}

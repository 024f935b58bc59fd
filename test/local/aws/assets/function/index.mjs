import { setTimeout as sleep } from 'node:timers/promises';

let invocations = 0;

export async function handler(event) {
  invocations += 1;
  console.log(`got ${JSON.stringify(event).slice(0, 2000)}`);
  if (event.rawPath) return { statusCode: 202, body: JSON.stringify(event) };
  if (event.throw) throw Object.assign(new Error('As asked.'), { name: event.throw });
  if (event.exit) process.exit(event.exit);
  if (event.sleep) await sleep(event.sleep);
  if (event.bytes) return 'x'.repeat(event.bytes);
  return event.inspect ? { environment: { ...process.env }, invocations } : event;
}

import { count } from '../../report/wording.ts';
import type { Deployment } from '../deployment.ts';
import { type Diagnosis, fault, ok, type Result, runCheck, skipped, warning } from './result.ts';

type Capacity = Pick<Deployment, 'readQuota' | 'vcpus'>;

/** A review gathers its context with this many functions at once. */
const FUNCTIONS_OF_A_REVIEW = 4;
const ZONE_WITHOUT_ARM = 'use1-az3';

const raise = (service: string, quota: string) => `In the Service Quotas console, under ${service}, raise "${quota}".`;

async function checkFargate({ readQuota, vcpus }: Capacity): Promise<Diagnosis> {
  const quota = await readQuota('Fargate');
  const detail = `The account may use ${count(quota, 'vCPU')}, and the prop vcpus lets reviews take ${vcpus}.`;
  const mend = raise('AWS Fargate', 'Fargate On-Demand vCPU resource count');
  if (quota < 1) return fault(detail, mend);
  return quota < vcpus ? warning(`${detail} Some would find no room.`, `Lower the prop. Or: ${mend}`) : ok(detail);
}

async function checkLambda({ readQuota, vcpus }: Capacity): Promise<Diagnosis> {
  const quota = await readQuota('Lambda');
  const needed = vcpus * FUNCTIONS_OF_A_REVIEW + 1;
  const detail = `The account may run ${count(quota, 'function')} at once, and a burst of reviews and the webhook take ${needed}.`;
  const mend = raise('AWS Lambda', 'Concurrent executions');
  if (quota < 1) return fault(detail, mend);
  return quota < needed ? warning(`${detail} Deliveries would be throttled, and reviews late.`, mend) : ok(detail);
}

/** They need no stack, so set-up makes them before it deploys. */
export const checkQuotas = (capacity: Capacity): Promise<Result[]>[] => [
  runCheck('Fargate quota', () => checkFargate(capacity)),
  runCheck('Lambda quota', () => checkLambda(capacity)),
];

export function checkZones({ task }: Pick<Deployment, 'task'>): Diagnosis {
  if (task?.architecture === 'x86_64') return ok('Tasks are for x86_64, which Fargate has in every zone.');
  if (!task?.zoneIds.length) {
    return skipped(`The subnets' zones are not known. Fargate may lack arm64 in ${ZONE_WITHOUT_ARM}.`);
  }
  const detail = `Tasks are for arm64, in ${task.zoneIds.join(' and ')}.`;
  if (!task.zoneIds.includes(ZONE_WITHOUT_ARM)) return ok(detail);
  return warning(
    `${detail} Fargate may lack arm64 in ${ZONE_WITHOUT_ARM}, and tasks placed there would not start.`,
    'Keep them to the other zone with the prop subnets: { availabilityZones: [NAME] }, or deploy for x86_64.',
  );
}

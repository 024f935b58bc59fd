import * as z from 'zod';
import type { Account } from './account.ts';
import { AwsError } from './errors.ts';
import { type Operations, parseInput } from './front-door.ts';
import { arn } from './names.ts';

const quotaSchema = z.object({ ServiceCode: z.string(), QuotaCode: z.string() });

export const fargateQuota = (account: Account): number => account.options.vcpus ?? 6;

/** Knows one quota: the vCPUs of Fargate's on-demand tasks. */
export const serviceQuotas = (account: Account): Operations => ({
  GetServiceQuota(input, caller) {
    const quota = parseInput(quotaSchema, input, 'IllegalArgumentException');
    const name = `${quota.ServiceCode}/${quota.QuotaCode}`;
    const call = { service: 'servicequotas', operation: 'GetServiceQuota', resource: arn('servicequotas', name) };
    return account.perform(caller, call, () => {
      if (name !== 'fargate/L-3032A538') throw new AwsError('NoSuchResourceException', `There is no quota ${name}.`);
      return { Quota: { ...quota, Value: fargateQuota(account) } };
    });
  },
});

import * as z from 'zod';
import type { Account } from '../account/account.ts';
import { arn } from '../account/names.ts';
import { AwsError } from '../errors.ts';
import { type Operations, parseInput } from '../protocols.ts';

const quotaSchema = z.object({ ServiceCode: z.string(), QuotaCode: z.string() });

export const fargateQuota = (account: Account): number => account.options.vcpus ?? 6;

/** Knows two quotas: the vCPUs of Fargate's on-demand tasks, and Lambda's concurrent executions. */
export const serviceQuotas = (account: Account): Operations => ({
  GetServiceQuota(input, caller) {
    const quota = parseInput(quotaSchema, input, 'IllegalArgumentException');
    const name = `${quota.ServiceCode}/${quota.QuotaCode}`;
    const call = { service: 'servicequotas', operation: 'GetServiceQuota', resource: arn('servicequotas', name) };
    return account.perform(caller, call, () => {
      const { functions = 1000 } = account.options.standing?.() ?? {};
      const Value = { 'fargate/L-3032A538': fargateQuota(account), 'lambda/L-B99A9384': functions }[name];
      if (Value === undefined) throw new AwsError('NoSuchResourceException', `There is no quota ${name}.`);
      return { Quota: { ...quota, Value } };
    });
  },
});

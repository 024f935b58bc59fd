import * as z from 'zod';

/** Where a deployment's reviewer runs. The stack gives it as its output `ReviewerTask`. */
export const ReviewerTask = z.object({
  cluster: z.string(),
  taskDefinition: z.string(),
  subnets: z.array(z.string()),
  securityGroups: z.array(z.string()),
  assignPublicIp: z.boolean(),
  architecture: z.enum(['arm64', 'x86_64']),
  /** Such as `use1-az1`. Known only for subnets that the CDK has made. */
  zoneIds: z.array(z.string()),
});
export type ReviewerTask = z.infer<typeof ReviewerTask>;

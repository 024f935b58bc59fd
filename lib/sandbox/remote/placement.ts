import * as z from 'zod';

export const CONTAINER = 'sandbox';
/** Each run picks its own port, so that several sandboxes can share one machine as they do in the local pipeline. */
export const PORTS = { from: 20_000, to: 29_999 };

/** Where a reviewer may start its sandbox. The construct gives it this as JSON. */
export const Placement = z.object({
  cluster: z.string(),
  taskDefinition: z.string(),
  subnets: z.array(z.string()),
  securityGroup: z.string(),
  assignPublicIp: z.boolean(),
});
export type Placement = z.infer<typeof Placement>;

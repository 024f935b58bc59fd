import * as z from 'zod';
import { CallRecord, Usage } from '../findings/usage.ts';
import { Item } from './item.ts';

/** `changes` counts the recent commits that wrote one of its present lines. */
const HotFunction = z.object({
  name: z.string(),
  line: z.number(),
  lines: z.number(),
  complexity: z.number(),
  changes: z.number(),
});
export type HotFunction = z.infer<typeof HotFunction>;

export const Hotspot = z.object({
  path: z.string(),
  lines: z.number(),
  /** Branches and loops. */
  complexity: z.number(),
  /** People's commits in the 90 days up to the commit. */
  changes: z.number(),
  /** Those of them whose subject names a fix. Reports of version 0.1 lack this, `reason` and `functions`. */
  fixes: z.number().optional(),
  /** Source files that import it. */
  dependants: z.number(),
  /** These together, where the hottest file has 1. */
  heat: z.number(),
  reason: z.string().optional(),
  /** What makes it hot. Only the hottest files have them. */
  functions: z.array(HotFunction).optional(),
});
export type Hotspot = z.infer<typeof Hotspot>;

export const Todo = z.object({ path: z.string(), line: z.number(), text: z.string(), since: z.string().optional() });
export type Todo = z.infer<typeof Todo>;

export const Outdated = z.object({ path: z.string(), name: z.string(), wanted: z.string(), latest: z.string() });
export type Outdated = z.infer<typeof Outdated>;

/** What a review noted for later, in a pull request that has been merged. */
export const LeftOver = z.object({ pull: z.number(), title: z.string(), path: z.string().optional() });
export type LeftOver = z.infer<typeof LeftOver>;

const Named = Item.pick({ id: true, title: true, path: true });

export const DebtReport = z.object({
  schemaVersion: z.literal(1),
  /** `partial` if there are `problems`. Files that wait for their turn do not make it so. */
  status: z.enum(['complete', 'partial']),
  commit: z.string(),
  date: z.string(),
  modelRan: z.boolean(),
  /** Confirmed and not dismissed, best first. `new` ones were not in the last report. */
  items: z.array(Item.extend({ state: z.enum(['new', 'open']) })),
  /** Their quotes are in the code, but no second reader has confirmed them yet. */
  unverified: z.array(Item),
  resolved: z.array(Named),
  dismissed: z.array(Named),
  /** Hottest first. */
  hotspots: z.array(Hotspot),
  /** Oldest first. */
  todos: z.object({ total: z.number(), dated: z.number(), oldest: z.array(Todo) }),
  outdated: z.array(Outdated),
  followUps: z.array(LeftOver),
  /** One point for each day on which a figure changed. */
  trend: z.array(z.object({ date: z.string(), open: z.number(), analysed: z.number() })),
  coverage: z.object({
    files: z.number(),
    /** Read by the model as they are now, in this run or an earlier one. */
    analysed: z.number(),
    notAnalysed: z.array(z.object({ path: z.string(), reason: z.string() })),
  }),
  usage: Usage,
  /** Each billed request. `model` is empty for what a run spent just before it died. */
  calls: z.array(CallRecord),
  problems: z.array(z.string()),
  notices: z.array(z.string()),
});
export type DebtReport = z.infer<typeof DebtReport>;

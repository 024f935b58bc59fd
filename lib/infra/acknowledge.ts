import { Validations } from 'aws-cdk-lib';
import type { IConstruct } from 'constructs';

/** Gives the reason for each cdk-nag rule that a construct departs from, by the rule's id without its pack. */
export function acknowledge(construct: IConstruct, reasons: Record<string, string>): void {
  for (const [rule, reason] of Object.entries(reasons)) {
    Validations.of(construct).acknowledge({ id: `AwsSolutions-${rule}`, reason });
  }
}

/** What holds for every state machine. */
export const MACHINE_DEPARTURES = {
  SF2: 'The history of an execution already times each state.',
  IAM5: "Ids of tasks and versions of functions are not known in advance, and log delivery's actions take no resource.",
};

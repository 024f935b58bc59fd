import { Duration, TimeZone } from 'aws-cdk-lib';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { Schedule, ScheduleExpression, ScheduleTargetInput } from 'aws-cdk-lib/aws-scheduler';
import { StepFunctionsStartExecution } from 'aws-cdk-lib/aws-scheduler-targets';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { DebtMachine } from '../../state-machines/debt.ts';
import type { Settings } from '../pipeline/settings.ts';
import { DEBT_KEY } from '../store/layout.ts';
import { acknowledge, MACHINE_DEPARTURES } from './acknowledge.ts';
import { cleanUpAfter } from './clean-up.ts';
import { createAppFunction, TABLE_ACCESS } from './functions.ts';
import type { Storage } from './storage.ts';
import type { Reviewer } from './tasks/reviewer.ts';

/** Listing every repository of every installation is one step. */
const STEP_SECONDS = 600;

interface DebtProps {
  settings: Settings;
  storage: Storage;
  reviewer: Reviewer;
  environment: Record<string, string>;
}

/** The nightly debt reports: a schedule, a state machine and one function. The tasks are the reviewer's, with another command. */
export class Debt extends Construct {
  readonly stateMachine: IStateMachine;

  constructor(scope: Construct, id: string, { settings, storage, reviewer, environment }: DebtProps) {
    super(scope, id);
    const debt = createAppFunction(this, 'debt', STEP_SECONDS, storage.secrets.app, environment);
    storage.grantFolders(debt, { read: ['runs', 'results', 'debt', 'spend'], write: ['runs', 'spend'] });
    const { grant, assignments, withdraw, budgets, outcomes } = TABLE_ACCESS;
    for (const { actions, keys } of [grant, assignments, withdraw, budgets]) storage.grantItems(debt, actions, keys);
    storage.grantItems(debt, ['PutItem'], [DEBT_KEY]);
    storage.grantItems(debt, ['Query'], outcomes.keys);
    storage.grantFolders(reviewer.placement.taskDefinition.taskRole, { read: ['debt'], write: ['debt'] });
    if (debt.role) acknowledge(debt.role, { IAM5: 'The keys of a night are not known before it starts.' });

    const workers = { functions: { debt }, reviewer };
    const { stateMachine } = new DebtMachine(this, 'Night', workers, settings);
    this.stateMachine = stateMachine;
    acknowledge(stateMachine, MACHINE_DEPARTURES);
    const after = Duration.seconds(STEP_SECONDS);
    cleanUpAfter(this, stateMachine, { workers, step: 'debt', input: { step: 'clean-up' }, after });
    // In the function's default policy this would make the machine and the function wait for each other.
    new Policy(this, 'HandOver', {
      statements: [
        new PolicyStatement({ actions: ['states:StartExecution'], resources: [stateMachine.stateMachineArn] }),
      ],
      roles: debt.role && [debt.role],
    });

    const [hour, minute] = settings.debt.time.split(':').map((part) => String(Number(part)));
    new Schedule(this, 'Nightly', {
      schedule: ScheduleExpression.cron({ hour, minute, timeZone: TimeZone.of(settings.debt.timeZone) }),
      target: new StepFunctionsStartExecution(stateMachine, {
        input: ScheduleTargetInput.fromObject({}),
        maxEventAge: Duration.hours(1),
      }),
    });
  }
}

import { Duration } from 'aws-cdk-lib';
import {
  Choice,
  Condition,
  DefinitionBody,
  Map as Each,
  Fail,
  type IChainable,
  JsonPath,
  Pass,
  StateMachine,
  Succeed,
  Wait,
  WaitTime,
} from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { machineLogs } from '../lib/aws/logs.ts';
import type { Settings } from '../lib/pipeline/settings.ts';
import { ECS_FAULT } from '../lib/pipeline/task-failure.ts';
import { field, keepAt, stateBuilders, type Workers } from './states.ts';

const BETWEEN_LOOKS = Duration.minutes(5);
const LOOK = Duration.minutes(20);
/** A backstop, beyond the night's own closing time. */
const LONGEST_NIGHT = Duration.hours(48);

/**
 *   Plan -> Move? -visit-> Repositories: Admit -> Work -> Publish -> Plan
 *             |----wait--> Batches run -> Look -----------------> Plan
 *             `--> the end of the night, or of this execution once Plan has started its successor
 *
 * A visit that fails ends in Setback. A repository holds a task only while there is work to do, so the batches
 * of all of them run at the same time.
 */
function define(scope: Construct, workers: Workers<'debt'>, { debt }: Settings): IChainable {
  const { call, eagerTask } = stateBuilders(scope, workers);
  const step = (name: string, input: object, resultPath: string) =>
    call(name, 'debt', { step: name.toLowerCase(), ...input }, keepAt(resultPath));
  const command = (verb: string) => ['node', '/app/debt.mjs', verb];
  const night = { ASSAY_NIGHT: JsonPath.stringAt('$.night') };

  const visit = { night: field('$.night'), repositoryId: field('$.repositoryId') };
  const ending = (name: string, outcome: string) =>
    new Pass(scope, name, { parameters: { repositoryId: visit.repositoryId, outcome } });
  const setback = step('Setback', visit, '$').addCatch(ending('Left untold', 'setback'), keepAt('$.failure'));
  const publish = step('Publish', { ...visit, failure: field('$.failure') }, '$').addCatch(
    setback,
    keepAt('$.failure'),
  );
  const ecsFault = new Wait(scope, 'Wait for ECS', { time: WaitTime.duration(Duration.minutes(1)) });
  const work = eagerTask('Work', { command: command('visit'), variables: night })
    .addCatch(ecsFault.next(publish), { errors: [ECS_FAULT], ...keepAt('$.failure') })
    .addCatch(publish, keepAt('$.failure'))
    .next(publish);
  const repositories = new Each(scope, 'Repositories', {
    itemsPath: '$.visits',
    itemSelector: { night: visit.night, repositoryId: field('$$.Map.Item.Value'), failure: false },
    maxConcurrency: debt.tasks,
    resultPath: '$.visited',
  }).itemProcessor(
    step('Admit', visit, '$.grant')
      .addCatch(setback, keepAt('$.failure'))
      .next(
        new Choice(scope, 'Opted in?')
          .when(Condition.booleanEquals('$.grant.wanted', true), work)
          .otherwise(ending('Skipped', 'skipped')),
      ),
  );

  const plan = step('Plan', { state: field('$'), machine: field('$$.StateMachine.Id') }, '$');
  // Only a task may reach the model, so even a look at the batches takes one.
  const look = eagerTask('Look', { command: command('look'), variables: night, withoutGrant: LOOK });
  const wait = new Wait(scope, 'Batches run', { time: WaitTime.duration(BETWEEN_LOOKS) });
  const cause = 'Some repositories got no report. The logs of the debt function name them. The others are done.';
  return plan.next(
    new Choice(scope, 'Move?')
      .when(Condition.stringEquals('$.next', 'visit'), repositories.next(plan))
      .when(
        Condition.stringEquals('$.next', 'wait'),
        wait.next(look.addCatch(plan, keepAt(JsonPath.DISCARD))).next(plan),
      )
      .when(Condition.numberGreaterThan('$.failed', 0), new Fail(scope, 'Some failed', { error: 'SomeFailed', cause }))
      .otherwise(new Succeed(scope, 'Done')),
  );
}

/** One execution each night, or a chain of them where there are many repositories. */
export class DebtMachine extends Construct {
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, workers: Workers<'debt'>, settings: Settings) {
    super(scope, id);
    this.stateMachine = new StateMachine(this, 'Machine', {
      definitionBody: DefinitionBody.fromChainable(define(this, workers, settings)),
      timeout: LONGEST_NIGHT,
      logs: machineLogs(this),
    });
  }
}

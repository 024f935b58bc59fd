import { Duration } from 'aws-cdk-lib';
import {
  Choice,
  Condition,
  DefinitionBody,
  Map as Each,
  Fail,
  type IChainable,
  JsonPath,
  Parallel,
  StateMachine,
  Succeed,
  Wait,
  WaitTime,
} from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { machineLogs } from '../lib/aws/logs.ts';
import { longestRunSeconds, type Settings } from '../lib/pipeline/settings.ts';
import { BUDGET_ERRORS, ECS_FAULT } from '../lib/pipeline/task-failure.ts';
import { field, keepAt, type StateBuilders, stateBuilders, type Workers } from './states.ts';

const NO_MONEY = { errors: Object.values(BUDGET_ERRORS), ...keepAt('$.failure') };
const MOST_EARLIER_GRANTS = 3;

/**
 *   Settle -> Admit -> Turn? -> Context -> Size? -usual-------------> Review -> Aggregate -> Route -> Finish
 *                      |  ^ |                `---large-> Shards ------^  ^---- Queued <-'
 *                  Waitlist `-> Answer -> Respond -> Committed? <-> Watch       any failure -> Recover
 *
 * Answer is the one task of a question, a fix or the triage of an issue. Watch looks at the required checks of a fix.
 * The state holds ids and counters. All else is in the bucket, under the run's id, which is the execution's name.
 */
function define(scope: Construct, { call, task, eagerTask }: StateBuilders): IChainable {
  const trigger = field('$$.Execution.Input');
  const machine = field('$$.StateMachine.Id');
  const settle = new Wait(scope, 'Settle', { time: WaitTime.secondsPath('$.settleSeconds') });
  const admit = call('Admit', 'admit', { trigger, machine }, keepAt('$'));

  const context = new Parallel(scope, 'Context', keepAt(JsonPath.DISCARD))
    .branch(call('Threads', 'context', { part: 'threads' }))
    .branch(call('Tickets', 'context', { part: 'tickets' }))
    .branch(call('CI results', 'context', { part: 'checks' }))
    .branch(call('Lessons', 'context', { part: 'lessons' }));

  // A shard that fails loses nothing: Review runs whichever passes it does not find finished.
  const shardLeft = new Succeed(scope, 'Left to Review');
  const shards = new Each(scope, 'Shards', {
    itemsPath: '$.shards',
    itemSelector: { shard: field('$$.Map.Item.Value') },
    resultPath: JsonPath.DISCARD,
  }).itemProcessor(
    call('Grant shard', 'grant', { shard: field('$.shard') }, keepAt('$.grant'))
      .addCatch(shardLeft, NO_MONEY)
      .next(eagerTask('Review shard').addCatch(shardLeft, keepAt(JsonPath.DISCARD))),
  );

  const aggregate = call(
    'Aggregate',
    'aggregate',
    { failure: field('$.failure'), queue: field('$.queue') },
    keepAt('$'),
  );
  const grant = call('Grant', 'grant', {}, keepAt('$.grant')).addCatch(aggregate, NO_MONEY);
  const review = task('Review').addCatch(aggregate, keepAt('$.failure'));
  const queued = new Wait(scope, 'Queued', { time: WaitTime.secondsPath('$.queue.seconds') });
  const publish = call('Route', 'route').next(call('Finish', 'finish', { machine }));

  const respond = call('Respond', 'respond', { failure: field('$.failure') }, keepAt('$'));
  const awaitChecks = new Wait(scope, 'Wait for CI', { time: WaitTime.secondsPath('$.watch.seconds') });
  const watch = call('Watch', 'watch', { watch: field('$.watch'), machine }, keepAt('$'));
  const committed = new Choice(scope, 'Committed?');
  committed
    .when(Condition.isPresent('$.watch'), awaitChecks.next(watch).next(committed))
    .otherwise(new Succeed(scope, 'Answered'));
  respond.next(committed);
  const answer = call('Grant answer', 'grant', {}, keepAt('$.grant')).addCatch(respond, NO_MONEY);
  const ecsFault = new Wait(scope, 'Wait for ECS', { time: WaitTime.duration(Duration.seconds(15)) });
  const grantAgain = new Choice(scope, 'Grant again?')
    .when(Condition.numberGreaterThan('$.grant.earlier', MOST_EARLIER_GRANTS), respond)
    .otherwise(ecsFault.next(answer));
  const answerTask = eagerTask('Answer')
    .addCatch(grantAgain, { errors: [ECS_FAULT], ...keepAt(JsonPath.DISCARD) })
    .addCatch(respond, keepAt(JsonPath.DISCARD));
  answer.next(answerTask).next(respond);

  const next = (value: string) => Condition.stringEquals('$.next', value);
  context.next(
    new Choice(scope, 'Size?').when(Condition.isPresent('$.shards[0]'), shards.next(grant)).otherwise(grant),
  );
  grant
    .next(review)
    .next(aggregate)
    .next(new Choice(scope, 'Done?').when(next('wait'), queued.next(grant)).otherwise(publish));
  // The function and the field keep the name `line`, which deployed stacks and running executions know them by.
  const waitlisted = new Wait(scope, 'Waitlisted', { time: WaitTime.secondsPath('$.line.seconds') });
  const look = call('Look at the waitlist', 'line', { line: field('$.line') }, keepAt('$.line'));
  const turn = new Choice(scope, 'Turn?');
  turn
    .when(next('nothing'), new Succeed(scope, 'Nothing more to do'))
    .when(Condition.numberGreaterThan('$.line.seconds', 0), waitlisted.next(look).next(turn))
    .when(next('answer'), answer)
    .otherwise(context);
  const run = settle.next(admit).next(turn);

  // No Catch runs when an execution is stopped or times out, so the clean-up machine calls the same function.
  const recover = call('Recover', 'recover', { trigger, error: field('$.Error') }).next(
    new Fail(scope, 'Failed', { errorPath: '$.Error', causePath: '$.Cause' }),
  );
  return new Parallel(scope, 'Run').branch(run).addCatch(recover);
}

/** One execution for each event that may concern a pull request. */
export class ReviewMachine extends Construct {
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, workers: Workers, settings: Settings) {
    super(scope, id);
    this.stateMachine = new StateMachine(this, 'Machine', {
      definitionBody: DefinitionBody.fromChainable(define(this, stateBuilders(this, workers))),
      timeout: Duration.seconds(longestRunSeconds(settings)),
      logs: machineLogs(this),
    });
  }
}

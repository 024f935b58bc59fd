import { Duration, Stack } from 'aws-cdk-lib';
import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import {
  Dashboard,
  GraphWidget,
  type IMetric,
  MathExpression,
  Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Subscription, SubscriptionProtocol, Topic } from 'aws-cdk-lib/aws-sns';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { type MetricName, NAMESPACE } from '../pipeline/metrics.ts';

const HOUR = Duration.hours(1);
const DAY = Duration.days(1);

interface MonitoringProps {
  machine: IStateMachine;
  nights: IStateMachine;
  webhook: HttpApi;
  redeliver: IFunction;
  recover: IFunction;
  timeoutSeconds: number;
  alarmEmail?: string;
}

/** A dashboard, and alarms for what needs a person. */
export class Monitoring extends Construct {
  readonly topic: Topic;

  constructor(scope: Construct, id: string, props: MonitoringProps) {
    super(scope, id);
    const { machine, nights, webhook, redeliver, recover, timeoutSeconds, alarmEmail } = props;
    const { stackName, account } = Stack.of(this);
    const own = (metricName: MetricName, statistic = 'Sum', period = HOUR, label: string = metricName) =>
      new Metric({ namespace: NAMESPACE, dimensionsMap: { service: stackName }, metricName, statistic, period, label });
    const hourly = (label: string) => ({ period: HOUR, label });

    const topic = new Topic(this, 'Alarms', { enforceSSL: true });
    // The policy that `enforceSSL` sets replaces the default one, which let the account's alarms publish.
    topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': account } },
      }),
    );
    if (alarmEmail)
      new Subscription(this, 'Email', { topic, protocol: SubscriptionProtocol.EMAIL, endpoint: alarmEmail });
    this.topic = topic;

    const failuresOf = (each: IStateMachine, label: string) =>
      new MathExpression({
        expression: 'FILL(failed, 0) + FILL(late, 0)',
        usingMetrics: { failed: each.metricFailed(), late: each.metricTimedOut() },
        ...hourly(label),
      });
    const failedRuns = failuresOf(machine, 'Failed runs');
    // The function's own count of errors leaves out the deliveries that Lambda throttled.
    const webhookErrors = webhook.metricServerError({ ...hourly('Webhook errors'), statistic: 'Sum' });
    const slow = own('ReviewSeconds', 'p90', HOUR, '90th percentile');
    const alarms: Record<string, [Metric | MathExpression, number, string]> = {
      FailedRuns: [failedRuns, 1, 'A run failed or timed out. Its execution names the step.'],
      FailedCleanUp: [recover.metricErrors({ period: HOUR }), 3, 'A failed run could not say so on its pull request.'],
      WebhookErrors: [webhookErrors, 3, 'Deliveries are failing. Run "assay doctor".'],
      LostDeliveries: [
        redeliver.metricErrors({ period: HOUR }),
        3,
        'A delivery is given up, or redelivery is failing. The log of the redeliver function says which.',
      ],
      FailedNight: [
        failuresOf(nights, 'Failed nights'),
        1,
        'A repository got no debt report. The log of the debt function names it.',
      ],
      FailedReviews: [own('FailedReviews'), 1, 'A review failed. Its summary says why. Run "assay doctor".'],
      IncompleteReviews: [own('IncompleteReviews'), 5, 'Reviews are ending incomplete. Their summaries say why.'],
      EmptyBudget: [own('EmptyBudgets'), 1, 'A budget is used up. Run "assay stats balances".'],
      SlowReviews: [
        slow,
        timeoutSeconds,
        'Reviews are waiting in the queue. Check the Fargate quota and the rate limits.',
      ],
    };
    for (const [name, [metric, threshold, alarmDescription]] of Object.entries(alarms)) {
      const terms = { threshold, evaluationPeriods: 1, treatMissingData: TreatMissingData.NOT_BREACHING };
      metric.createAlarm(this, name, { ...terms, alarmDescription }).addAlarmAction(new SnsAction(topic));
    }

    const graph = (title: string, ...left: IMetric[]) => new GraphWidget({ title, left, width: 8 });
    new Dashboard(this, 'Dashboard', {
      defaultInterval: Duration.days(7),
      widgets: [
        [
          graph('Reviews and waits an hour', own('ReviewSeconds', 'SampleCount', HOUR, 'Reviews'), own('Waits')),
          graph('Latency in seconds', own('ReviewSeconds', 'p50', HOUR, 'Median'), slow),
          graph(
            'Failures an hour',
            failedRuns,
            own('FailedReviews'),
            own('IncompleteReviews'),
            own('EmptyBudgets'),
            webhookErrors,
          ),
        ],
        [
          graph('Model cost a day, in US dollars', own('ModelCostUsd', 'Sum', DAY)),
          graph('Model cost a run, in US dollars', own('ModelCostUsd', 'Average', DAY)),
          graph('Share of comments acted on before the merge', own('ActedOn', 'Average', DAY)),
        ],
      ],
    });
  }
}

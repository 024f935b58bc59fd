import { join } from 'node:path';
import * as apigateway from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import * as dynamodb from 'aws-cdk-lib/aws-dynamodb';
import * as ec2 from 'aws-cdk-lib/aws-ec2';
import * as ecs from 'aws-cdk-lib/aws-ecs';
import * as events from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import * as scheduler from 'aws-cdk-lib/aws-scheduler';
import { StepFunctionsStartExecution } from 'aws-cdk-lib/aws-scheduler-targets';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import * as tasks from 'aws-cdk-lib/aws-stepfunctions-tasks';
import * as cdk from 'aws-cdk-lib/core';

/** One of each resource that the stand-in runs, with the policies that the CDK itself writes. */
export function synthesizeSampleStack(outdir) {
  const app = new cdk.App({ outdir });
  const stack = new cdk.Stack(app, 'Sample');
  const bucket = new Bucket(stack, 'Files');
  const table = new dynamodb.Table(stack, 'Items', {
    partitionKey: { name: 'pk', type: dynamodb.AttributeType.STRING },
  });
  const secret = new Secret(stack, 'Key');

  const createFunction = (id) =>
    new lambda.Function(stack, id, {
      runtime: lambda.Runtime.NODEJS_24_X,
      handler: 'index.handler',
      code: lambda.Code.fromAsset(join(import.meta.dirname, 'assets/function')),
      timeout: cdk.Duration.seconds(10),
      environment: { BUCKET: bucket.bucketName, SERVICE_URL: 'https://service.example/v1' },
    });
  const echo = createFunction('Echo');
  const grant = (actions, resource, conditions = undefined) =>
    echo.addToRolePolicy(new PolicyStatement({ actions, resources: [resource], conditions }));
  grant(['s3:GetObject', 's3:PutObject'], bucket.arnForObjects('runs/*'));
  grant(['dynamodb:PutItem', 'dynamodb:Query'], table.tableArn, {
    'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': ['run#*'] },
  });
  const api = new apigateway.HttpApi(stack, 'Api');
  const integration = new HttpLambdaIntegration('Hook', echo);
  api.addRoutes({ path: '/hook', methods: [apigateway.HttpMethod.POST], integration });

  const subnetConfiguration = [{ name: 'public', subnetType: ec2.SubnetType.PUBLIC }];
  const cluster = new ecs.Cluster(stack, 'Cluster', { vpc: new ec2.Vpc(stack, 'Vpc', { subnetConfiguration }) });
  const image = ecs.ContainerImage.fromAsset(join(import.meta.dirname, 'assets/image'));
  const command = ['node', '/app/task.mjs'];
  const worker = new ecs.FargateTaskDefinition(stack, 'Worker', { cpu: 2048, memoryLimitMiB: 4096 });
  const secrets = { KEY: ecs.Secret.fromSecretsManager(secret) };
  const container = worker.addContainer('main', { image, command, secrets });
  const roleless = new ecs.FargateTaskDefinition(stack, 'Roleless');
  roleless.addContainer('main', { image, command, stopTimeout: cdk.Duration.seconds(2) });
  (roleless.node.defaultChild as cdk.CfnResource).addPropertyDeletionOverride('TaskRoleArn');
  grant(['ecs:RunTask'], roleless.taskDefinitionArn, { ArnEquals: { 'ecs:cluster': cluster.clusterArn } });

  const work = new tasks.EcsRunTask(stack, 'Work', {
    integrationPattern: sfn.IntegrationPattern.RUN_JOB,
    cluster,
    taskDefinition: worker,
    launchTarget: new tasks.EcsFargateLaunchTarget(),
    assignPublicIp: true,
    containerOverrides: [
      { containerDefinition: container, environment: [{ name: 'MODE', value: sfn.JsonPath.stringAt('$') }] },
    ],
  });
  const each = new sfn.Map(stack, 'Each', { itemsPath: '$.modes' }).itemProcessor(work);
  const machine = new sfn.StateMachine(stack, 'Machine', {
    definitionBody: sfn.DefinitionBody.fromChainable(
      new tasks.LambdaInvoke(stack, 'Prepare', { lambdaFunction: echo, payloadResponseOnly: true }).next(each),
    ),
  });
  new events.Rule(stack, 'Aborted', {
    eventPattern: {
      source: ['aws.states'],
      detail: { status: ['ABORTED'], stateMachineArn: [machine.stateMachineArn] },
    },
    targets: [new LambdaFunction(createFunction('Sweep'))],
  });
  new scheduler.Schedule(stack, 'Nightly', {
    schedule: scheduler.ScheduleExpression.rate(cdk.Duration.days(1)),
    target: new StepFunctionsStartExecution(machine, {
      input: scheduler.ScheduleTargetInput.fromObject({ modes: [] }),
    }),
  });
  new cdk.CfnOutput(stack, 'HookUrl', { value: `${api.url}hook` });
  app.synth();
}

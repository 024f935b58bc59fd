import { Duration, Stack } from 'aws-cdk-lib';
import { Peer, Port, SecurityGroup } from 'aws-cdk-lib/aws-ec2';
import {
  Capability,
  type CfnTaskDefinition,
  Cluster,
  ContainerImage,
  FargateTaskDefinition,
  LinuxParameters,
  LogDrivers,
} from 'aws-cdk-lib/aws-ecs';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { Construct } from 'constructs';
import { logGroup } from '../../aws/logs.ts';
import { CONTAINER, type Placement, PORTS } from '../../sandbox/remote/placement.ts';
import { acknowledge } from '../acknowledge.ts';
import { built } from '../built.ts';
import type { TaskPlatform } from './platform.ts';
import type { Reviewer } from './reviewer.ts';

const UNNEEDED = [
  Capability.MKNOD,
  Capability.NET_RAW,
  Capability.NET_BIND_SERVICE,
  Capability.SETFCAP,
  Capability.SYS_CHROOT,
];

function createTask(scope: Construct, platform: TaskPlatform, baseImage: string | undefined): FargateTaskDefinition {
  const task = new FargateTaskDefinition(scope, 'Task', {
    cpu: 1024,
    memoryLimitMiB: 4096,
    runtimePlatform: platform.runtime,
    volumes: [{ name: 'scratch' }],
  });
  // The CDK gives every task a role. Even an empty one is an identity in the account, which some policy may trust.
  (task.node.defaultChild as CfnTaskDefinition).taskRoleArn = undefined;
  task.node.tryRemoveChild('TaskRole');

  const linuxParameters = new LinuxParameters(scope, 'Linux', { initProcessEnabled: true });
  linuxParameters.dropCapabilities(...UNNEEDED);
  task
    .addContainer(CONTAINER, {
      image: ContainerImage.fromAsset(built('sandbox-image'), {
        platform: platform.image,
        buildArgs: baseImage ? { BASE: baseImage } : undefined,
      }),
      command: ['node', '/app/main.mjs'],
      readonlyRootFilesystem: true,
      linuxParameters,
      stopTimeout: Duration.seconds(5),
      logging: LogDrivers.awsLogs({ logGroup: logGroup(scope), streamPrefix: 'assay' }),
    })
    .addMountPoints({ sourceVolume: 'scratch', containerPath: '/scratch', readOnly: false });
  acknowledge(task, { IAM5: 'ecr:GetAuthorizationToken takes no resource.' });
  return task;
}

/** The Fargate task that installs dependencies and runs scripts. It has no role and no secret, and only a reviewer reaches it. */
export class Sandbox extends Construct {
  constructor(scope: Construct, id: string, { reviewer, baseImage }: { reviewer: Reviewer; baseImage?: string }) {
    super(scope, id);
    const {
      cluster: reviewers,
      taskDefinition: reviewerTask,
      subnets,
      securityGroups = [],
      assignPublicIp = false,
    } = reviewer.placement;
    const { vpc } = reviewers;
    const task = createTask(this, reviewer.platform, baseImage);
    // A cluster of its own, so that a reviewer can see and stop no task but a sandbox.
    const cluster = new Cluster(this, 'Cluster', { vpc });
    // An account's first cluster creates ECS's service-linked role, and a second at the same time cannot yet assume it.
    cluster.node.addDependency(reviewers);
    acknowledge(cluster, { ECS4: 'Tasks live for minutes, and Container Insights is billed for each metric.' });

    const firewall = new SecurityGroup(this, 'Firewall', { vpc, allowAllOutbound: false });
    firewall.addEgressRule(Peer.anyIpv4(), Port.HTTPS, 'Its image, its log and package registries');
    for (const group of securityGroups) firewall.connections.allowFrom(group, Port.tcpRange(PORTS.from, PORTS.to));

    const inCluster = { ArnEquals: { 'ecs:cluster': cluster.clusterArn } };
    const statements = [
      { actions: ['ecs:RunTask'], resources: [task.taskDefinitionArn], conditions: inCluster },
      { actions: ['ecs:DescribeTasks', 'ecs:StopTask'], resources: [cluster.arnForTasks('*')] },
      {
        actions: ['iam:PassRole'],
        resources: [task.obtainExecutionRole().roleArn],
        conditions: { StringEquals: { 'iam:PassedToService': 'ecs-tasks.amazonaws.com' } },
      },
    ];
    for (const statement of statements) reviewerTask.addToTaskRolePolicy(new PolicyStatement(statement));

    const placement: Placement = {
      cluster: cluster.clusterArn,
      taskDefinition: task.taskDefinitionArn,
      subnets: vpc.selectSubnets(subnets).subnetIds.slice(0, 16),
      securityGroup: firewall.securityGroupId,
      assignPublicIp,
    };
    reviewer.container.addEnvironment('ASSAY_SANDBOX', Stack.of(this).toJsonString(placement));
  }
}

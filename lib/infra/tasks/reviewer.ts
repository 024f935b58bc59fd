import { Duration } from 'aws-cdk-lib';
import {
  CfnSubnet,
  GatewayVpcEndpointAwsService,
  type IVpc,
  Peer,
  Port,
  SecurityGroup,
  SubnetType,
  Vpc,
} from 'aws-cdk-lib/aws-ec2';
import {
  Cluster,
  type ContainerDefinition,
  ContainerImage,
  FargateTaskDefinition,
  LinuxParameters,
  LogDrivers,
} from 'aws-cdk-lib/aws-ecs';
import { Construct } from 'constructs';
import type { TaskPlacement } from '../../../state-machines/states.ts';
import { logGroup } from '../../aws/logs.ts';
import { isLoopback } from '../../network/loopback.ts';
import { DeploymentError, needsModelKey, type Settings } from '../../pipeline/settings.ts';
import { REVIEWER_CONTAINER } from '../../pipeline/task-failure.ts';
import type { ReviewerTask } from '../../setup/reviewer-task.ts';
import { GRANT_PREFIX } from '../../store/layout.ts';
import { acknowledge } from '../acknowledge.ts';
import { built } from '../built.ts';
import type { AssayProps } from '../props.ts';
import type { Storage } from '../storage.ts';
import { grantBedrock } from './bedrock.ts';
import { platformOf, type TaskPlatform } from './platform.ts';
import { addTailscale } from './tailscale.ts';
import { taskSecret } from './task-secret.ts';

interface ReviewerProps
  extends Pick<AssayProps, 'vpc' | 'subnets' | 'availabilityZones' | 'architecture' | 'baseImage' | 'tailscale'> {
  settings: Settings;
  storage: Storage;
  environment: Record<string, string>;
}

/** Public subnets and no NAT gateway, which alone would cost several times the rest of an idle deployment. */
function createVpc(scope: Construct, availabilityZones: string[] | undefined): IVpc {
  const vpc = new Vpc(scope, 'Vpc', {
    ...(availabilityZones ? { availabilityZones } : { maxAzs: 2 }),
    natGateways: 0,
    subnetConfiguration: [{ name: 'Tasks', subnetType: SubnetType.PUBLIC, mapPublicIpOnLaunch: false }],
    gatewayEndpoints: {
      S3: { service: GatewayVpcEndpointAwsService.S3 },
      DynamoDb: { service: GatewayVpcEndpointAwsService.DYNAMODB },
    },
    restrictDefaultSecurityGroup: false,
  });
  acknowledge(vpc, { VPC7: 'Nothing in it accepts a connection from outside. Bring your own VPC to have flow logs.' });
  return vpc;
}

/** HTTPS, and whatever other port the deployment has named for a service, unless that is the task's own. */
function portsOf({ githubApiUrl, model, registries, debt }: Settings): Set<number> {
  const { proxyUrl, baseUrl }: { proxyUrl?: string; baseUrl?: string } = model.provider === 'none' ? {} : model;
  const { stsUrl, iamCredentialsUrl } = model.provider === 'vertex' ? model.federation : {};
  const registryUrls = [...Object.values(registries), ...Object.values(debt.registries)];
  const urls = [githubApiUrl, proxyUrl ?? baseUrl, stsUrl, iamCredentialsUrl, ...registryUrls]
    .flatMap((url) => (url ? new URL(url) : []))
    .filter((url) => !isLoopback(url));
  return new Set([443, ...urls.map(({ port, protocol }) => Number(port || (protocol === 'http:' ? 80 : 443)))]);
}

/** The Fargate task that clones and calls the model. It can reach neither the App key nor a token that writes. */
export class Reviewer extends Construct {
  readonly container: ContainerDefinition;
  readonly placement: TaskPlacement;
  readonly platform: TaskPlatform;
  /** What `assay doctor` needs to start it. */
  readonly description: ReviewerTask;

  constructor(scope: Construct, id: string, props: ReviewerProps) {
    super(scope, id);
    const { settings, storage, baseImage, availabilityZones, architecture = 'arm64' } = props;
    if (availabilityZones && (props.vpc || availabilityZones.length === 0)) {
      throw new DeploymentError(
        'The prop "availabilityZones" needs one or more zones, and no "vpc". With a VPC of your own, use "subnets".',
      );
    }
    const vpc = props.vpc ?? createVpc(this, availabilityZones);
    this.platform = platformOf(architecture);
    const subnetType = vpc.privateSubnets.length > 0 ? SubnetType.PRIVATE_WITH_EGRESS : SubnetType.PUBLIC;
    const subnets = props.subnets ?? { subnetType };
    const securityGroup = new SecurityGroup(this, 'Firewall', { vpc, allowAllOutbound: false });
    for (const port of portsOf(settings)) securityGroup.addEgressRule(Peer.anyIpv4(), Port.tcp(port));
    const cluster = new Cluster(this, 'Cluster', { vpc });
    acknowledge(cluster, { ECS4: 'Tasks live for minutes, and Container Insights is billed for each metric.' });

    const taskDefinition = new FargateTaskDefinition(this, 'Task', {
      cpu: 1024,
      memoryLimitMiB: 2048,
      runtimePlatform: this.platform.runtime,
      volumes: [{ name: 'scratch' }],
    });
    this.container = taskDefinition.addContainer(REVIEWER_CONTAINER, {
      image: ContainerImage.fromAsset(built('task-image'), {
        platform: this.platform.image,
        buildArgs: baseImage ? { BASE: baseImage } : undefined,
      }),
      command: ['node', '/app/reviewer.mjs'],
      environment: props.environment,
      secrets: needsModelKey(settings) ? { ASSAY_MODEL_KEY: taskSecret(storage.secrets.model, 'modelKey') } : undefined,
      readonlyRootFilesystem: true,
      linuxParameters: new LinuxParameters(this, 'Linux', { initProcessEnabled: true }),
      stopTimeout: Duration.seconds(30),
      logging: LogDrivers.awsLogs({ logGroup: logGroup(this), streamPrefix: 'assay' }),
    });
    this.container.addMountPoints({ sourceVolume: 'scratch', containerPath: '/scratch', readOnly: false });

    const { taskRole } = taskDefinition;
    storage.grantFolders(taskRole, { read: ['runs', 'answers'], write: ['results', 'answers'] });
    if (settings.transcriptDays > 0) storage.grantFolders(taskRole, { read: [], write: ['transcripts'] });
    storage.grantItems(taskRole, ['GetItem'], [`${GRANT_PREFIX}*`]);
    if (settings.model.provider === 'bedrock') grantBedrock(taskRole);
    if (props.tailscale) addTailscale(this.container, securityGroup, props.tailscale);
    acknowledge(taskDefinition, {
      ECS2: 'The variables hold settings and names. The model key comes from Secrets Manager.',
      IAM5: 'The keys of a run are not known before it starts, nor are the models, and the calls for tokens take no resource.',
    });

    const { hasPublic: assignPublicIp, subnets: chosen } = vpc.selectSubnets(subnets);
    this.placement = { cluster, taskDefinition, subnets, securityGroups: [securityGroup], assignPublicIp };
    this.description = {
      cluster: cluster.clusterArn,
      taskDefinition: taskDefinition.taskDefinitionArn,
      subnets: chosen.slice(0, 16).map(({ subnetId }) => subnetId),
      securityGroups: [securityGroup.securityGroupId],
      assignPublicIp,
      architecture,
      zoneIds: chosen.flatMap(({ node: { defaultChild } }) =>
        defaultChild instanceof CfnSubnet ? defaultChild.attrAvailabilityZoneId : [],
      ),
    };
  }
}

import { Duration } from 'aws-cdk-lib';
import {
  GatewayVpcEndpointAwsService,
  type IVpc,
  Peer,
  Port,
  SecurityGroup,
  SubnetType,
  Vpc,
} from 'aws-cdk-lib/aws-ec2';
import { Platform } from 'aws-cdk-lib/aws-ecr-assets';
import {
  Cluster,
  type ContainerDefinition,
  ContainerImage,
  CpuArchitecture,
  FargateTaskDefinition,
  LinuxParameters,
  LogDrivers,
  OperatingSystemFamily,
  Secret,
} from 'aws-cdk-lib/aws-ecs';
import { Construct } from 'constructs';
import type { TaskPlacement } from '../../state-machines/states.ts';
import { logGroup } from '../aws/logs.ts';
import { needsModelKey, type Settings } from '../pipeline/settings.ts';
import { REVIEWER_CONTAINER } from '../pipeline/task-failure.ts';
import { GRANT_PREFIX } from '../store/layout.ts';
import { acknowledge } from './acknowledge.ts';
import { grantBedrock } from './bedrock.ts';
import { built } from './built.ts';
import type { AssayProps } from './props.ts';
import type { Storage } from './storage.ts';
import { addTailscale } from './tailscale.ts';

interface ReviewerProps extends Pick<AssayProps, 'vpc' | 'subnets' | 'baseImage' | 'tailscale'> {
  settings: Settings;
  storage: Storage;
  environment: Record<string, string>;
}

/** Public subnets and no NAT gateway, which alone would cost several times the rest of an idle deployment. */
function createVpc(scope: Construct): IVpc {
  const vpc = new Vpc(scope, 'Vpc', {
    maxAzs: 2,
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

/** HTTPS, and whatever other port the deployment has named for GitHub or the model. */
function portsOf({ githubApiUrl, model }: Settings): Set<number> {
  const { proxyUrl, baseUrl }: { proxyUrl?: string; baseUrl?: string } = model.provider === 'none' ? {} : model;
  const urls = [githubApiUrl, proxyUrl ?? baseUrl].flatMap((url) => (url ? new URL(url) : []));
  return new Set([443, ...urls.map(({ port, protocol }) => Number(port || (protocol === 'http:' ? 80 : 443)))]);
}

/** The Fargate task that clones and calls the model. It can reach neither the App key nor a token that writes. */
export class Reviewer extends Construct {
  readonly container: ContainerDefinition;
  readonly placement: TaskPlacement;

  constructor(scope: Construct, id: string, props: ReviewerProps) {
    super(scope, id);
    const { settings, storage, vpc = createVpc(this), baseImage } = props;
    const subnetType = vpc.privateSubnets.length > 0 ? SubnetType.PRIVATE_WITH_EGRESS : SubnetType.PUBLIC;
    const subnets = props.subnets ?? { subnetType };
    const securityGroup = new SecurityGroup(this, 'Firewall', { vpc, allowAllOutbound: false });
    for (const port of portsOf(settings)) securityGroup.addEgressRule(Peer.anyIpv4(), Port.tcp(port));
    const cluster = new Cluster(this, 'Cluster', { vpc });
    acknowledge(cluster, { ECS4: 'Tasks live for minutes, and Container Insights is billed for each metric.' });

    const taskDefinition = new FargateTaskDefinition(this, 'Task', {
      cpu: 1024,
      memoryLimitMiB: 2048,
      runtimePlatform: { cpuArchitecture: CpuArchitecture.ARM64, operatingSystemFamily: OperatingSystemFamily.LINUX },
      volumes: [{ name: 'scratch' }],
    });
    this.container = taskDefinition.addContainer(REVIEWER_CONTAINER, {
      image: ContainerImage.fromAsset(built('task-image'), {
        platform: Platform.LINUX_ARM64,
        buildArgs: baseImage ? { BASE: baseImage } : undefined,
      }),
      command: ['node', '/app/reviewer.mjs'],
      environment: props.environment,
      secrets: needsModelKey(settings)
        ? { ASSAY_MODEL_KEY: Secret.fromSecretsManager(storage.secrets.model) }
        : undefined,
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

    const assignPublicIp = vpc.selectSubnets(subnets).hasPublic;
    this.placement = { cluster, taskDefinition, subnets, securityGroups: [securityGroup], assignPublicIp };
  }
}

import { Duration, Stack } from 'aws-cdk-lib';
import { Peer, Port, type SecurityGroup } from 'aws-cdk-lib/aws-ec2';
import {
  type ContainerDefinition,
  ContainerDependencyCondition,
  ContainerImage,
  LogDrivers,
} from 'aws-cdk-lib/aws-ecs';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { logGroup } from '../../aws/logs.ts';
import { DeploymentError } from '../../pipeline/settings.ts';
import type { AssayProps, TailscaleProps } from '../props.ts';
import { taskSecret } from './task-secret.ts';

/** On loopback, which the containers of a task share, so that nothing else in the VPC can enter the tailnet by it. */
const PROXY = '127.0.0.1:1055';
const HEALTH = '127.0.0.1:9002';
/** STUN and WireGuard. Without them traffic would still flow, but through Tailscale's relays. */
const DIRECT_PORTS = [3478, 41_641];

/** The model's props, with the sidecar as the gateway's proxy if there is one. */
export function withTailnetProxy({ model, tailscale }: AssayProps): AssayProps['model'] {
  if (!tailscale) return model;
  if (model?.provider !== 'gateway' || model.proxyUrl) {
    throw new DeploymentError('The prop "tailscale" needs a model with the provider "gateway" and no proxyUrl.');
  }
  if (tailscale.tags.length === 0 || !tailscale.tags.every((tag) => /^tag:[a-z][a-z\d-]*$/i.test(tag))) {
    throw new DeploymentError('The prop "tailscale.tags" needs one or more tags, such as "tag:assay".');
  }
  if ('oauthSecret' in tailscale === 'clientId' in tailscale) {
    throw new DeploymentError('The prop "tailscale" needs either clientId and audience, or oauthSecret.');
  }
  return { ...model, proxyUrl: `http://${PROXY}` };
}

/** Joins the reviewer's task to a tailnet as an ephemeral node. The reviewer starts once that node has an address. */
export function addTailscale(reviewer: ContainerDefinition, firewall: SecurityGroup, props: TailscaleProps): void {
  const { taskDefinition } = reviewer;
  const federated = 'clientId' in props;
  const sidecar = taskDefinition.addContainer('tailscale', {
    image: ContainerImage.fromRegistry(props.image ?? 'tailscale/tailscale:stable'),
    essential: false,
    environment: {
      // Fargate has no TUN device. With no state folder, the node's keys stay in memory.
      TS_USERSPACE: 'true',
      TS_HOSTNAME: 'assay',
      TS_EXTRA_ARGS: `--advertise-tags=${props.tags.join(',')} --shields-up`,
      TS_OUTBOUND_HTTP_PROXY_LISTEN: PROXY,
      TS_ENABLE_HEALTH_CHECK: 'true',
      TS_LOCAL_ADDR_PORT: HEALTH,
      ...(federated && {
        // Any option after the id turns `ephemeral` off, unless it is spelled out too.
        TS_CLIENT_ID: `${props.clientId}?ephemeral=true&preauthorized=true`,
        TS_AUDIENCE: props.audience,
        AWS_REGION: Stack.of(reviewer).region,
      }),
    },
    secrets: federated ? undefined : { TS_AUTHKEY: taskSecret(props.oauthSecret, 'tailscale.oauthSecret') },
    healthCheck: {
      command: ['CMD', 'wget', '-q', '-O', '/dev/null', `http://${HEALTH}/healthz`],
      interval: Duration.seconds(5),
      timeout: Duration.seconds(2),
      startPeriod: Duration.seconds(60),
    },
    startTimeout: Duration.seconds(120),
    logging: LogDrivers.awsLogs({ logGroup: logGroup(taskDefinition), streamPrefix: 'tailscale' }),
  });
  reviewer.addContainerDependencies({ container: sidecar, condition: ContainerDependencyCondition.HEALTHY });
  for (const port of DIRECT_PORTS) firewall.addEgressRule(Peer.anyIpv4(), Port.udp(port));
  if (!federated) return;
  taskDefinition.addToTaskRolePolicy(
    new PolicyStatement({
      actions: ['sts:GetWebIdentityToken'],
      resources: ['*'],
      conditions: { 'ForAllValues:StringEquals': { 'sts:IdentityTokenAudience': [props.audience] } },
    }),
  );
}

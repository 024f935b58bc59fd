export const ACCOUNT = '123456789012';
export const REGION = 'us-east-1';

/** By the last letter of a zone's name. Each account has its own order. */
const ZONE_IDS: Record<string, string> = { a: 'use1-az1', b: 'use1-az2', c: 'use1-az3' };

export function arn(service: string, resource: string): string {
  return `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;
}

export interface Identity {
  name: string;
  arn: string;
  ref: string;
  attributes: Record<string, string>;
}

interface Naming {
  /** The property that gives the resource a name of the author's choosing. */
  property: string;
  arn: (name: string) => string;
  refIsArn?: true;
  generate?: (logicalId: string) => string;
}

const NAMINGS: Record<string, Naming> = {
  'AWS::S3::Bucket': {
    property: 'BucketName',
    arn: (name) => `arn:aws:s3:::${name}`,
    generate: (id) => `local-${id.toLowerCase().slice(-57)}`,
  },
  'AWS::DynamoDB::Table': { property: 'TableName', arn: (name) => arn('dynamodb', `table/${name}`) },
  'AWS::SecretsManager::Secret': {
    property: 'Name',
    arn: (name) => arn('secretsmanager', `secret:${name}-AbCdEf`),
    refIsArn: true,
    // The CDK recovers a generated name from the ARN by taking its first two hyphenated parts.
    generate: (id) => `${id}-local`,
  },
  'AWS::Lambda::Function': { property: 'FunctionName', arn: (name) => arn('lambda', `function:${name}`) },
  'AWS::IAM::Role': { property: 'RoleName', arn: (name) => `arn:aws:iam::${ACCOUNT}:role/${name}` },
  'AWS::StepFunctions::StateMachine': {
    property: 'StateMachineName',
    arn: (name) => arn('states', `stateMachine:${name}`),
    refIsArn: true,
  },
  'AWS::ECS::Cluster': { property: 'ClusterName', arn: (name) => arn('ecs', `cluster/${name}`) },
  'AWS::ECS::TaskDefinition': {
    property: 'Family',
    arn: (name) => arn('ecs', `task-definition/${name}:1`),
    refIsArn: true,
  },
  'AWS::Events::Rule': { property: 'Name', arn: (name) => arn('events', `rule/${name}`) },
};

/** The name, ARN and attributes that a deployment would give a resource. */
export function identify(
  logicalId: string,
  type: string,
  property: (name: string) => unknown,
  apiUrl: string,
): Identity {
  const naming = NAMINGS[type];
  const chosen = naming && property(naming.property);
  const name = typeof chosen === 'string' ? chosen : (naming?.generate?.(logicalId) ?? logicalId);
  const resourceArn = naming?.arn(name) ?? arn(type.split('::')[1]?.toLowerCase() ?? 'custom', name);
  const zone = type === 'AWS::EC2::Subnet' && {
    AvailabilityZoneId: ZONE_IDS[String(property('AvailabilityZone')).slice(-1)] ?? 'use1-az6',
  };
  return {
    name,
    arn: resourceArn,
    ref: naming?.refIsArn ? resourceArn : name,
    attributes: { Arn: resourceArn, TaskDefinitionArn: resourceArn, Name: name, ApiEndpoint: apiUrl, ...zone },
  };
}

import type { IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';

export type ModelProps =
  | { readonly provider: 'anthropic'; readonly baseUrl?: string }
  | {
      /** Through the task's role, with no key. */
      readonly provider: 'bedrock';
      /** Default: the stack's. */
      readonly region?: string;
      /** The inference profile, such as `us.anthropic.`. Default `global.anthropic.`, which costs the least. */
      readonly modelPrefix?: string;
      /** Default: the region's runtime endpoint. */
      readonly baseUrl?: string;
    }
  | {
      /** Google's Vertex AI. The task's role is traded for a token, so no key is stored. */
      readonly provider: 'vertex';
      readonly projectId: string;
      /** Default `global`, which costs the least. */
      readonly region?: string;
      /** Default: the region's endpoint, with its `/v1`. */
      readonly baseUrl?: string;
      /** The workload identity pool that trusts the role in the output `ReviewerRole`. */
      readonly federation: {
        /** `projects/NUMBER/locations/global/workloadIdentityPools/POOL/providers/PROVIDER` */
        readonly provider: string;
        /** The address of a service account to act as. Default: none, and the role is granted access itself. */
        readonly serviceAccount?: string;
        /** Default `https://sts.googleapis.com/v1`. */
        readonly stsUrl?: string;
        /** Default `https://iamcredentials.googleapis.com/v1`. */
        readonly iamCredentialsUrl?: string;
      };
    }
  | {
      /** Anything that serves Anthropic's `/v1/messages`. */
      readonly provider: 'gateway';
      readonly baseUrl: string;
      /** An HTTP proxy for the model's traffic alone. */
      readonly proxyUrl?: string;
      /** Send the model key. Default false: the gateway adds its own, and Assay holds none. */
      readonly sendKey?: boolean;
    }
  /** Reviews do only what code can do. */
  | { readonly provider: 'none' };

export type TailscaleProps = {
  /** The node's tags, such as `tag:assay`. */
  readonly tags: string[];
  /** Default `tailscale/tailscale:stable`. */
  readonly image?: string;
} & (
  | {
      /** These two are those of a federated identity that trusts the task's role. No secret is needed. */
      readonly clientId: string;
      readonly audience: string;
    }
  | {
      /** A secret whose whole value is an OAuth client's secret, `tskey-client-...`. */
      readonly oauthSecret: ISecret;
    }
);

/** A bucket of money that refills steadily. */
export interface BudgetProps {
  /** Each has a bucket of its own. The user is whoever pushed or asked. */
  readonly per: 'deployment' | 'installation' | 'repository' | 'user';
  /** Such as `$10.00`. */
  readonly capacity: string;
  /** Such as `$5.00/day`, with `min`, `hour`, `day`, `week` or `month`. */
  readonly rate: string;
  /** Count only these models, such as `claude-opus-*`. Default: all. */
  readonly models?: string;
}

/** Every prop is optional. */
export interface AssayProps {
  /** The users and organisations whose repositories are reviewed. Default: any that has installed the App. */
  readonly allowedOwners?: string[];
  /** `https://HOST/api/v3` for GitHub Enterprise Server. Default `https://api.github.com`. */
  readonly githubApiUrl?: string;
  /** The word that starts a command in a comment. Default `/review`. */
  readonly command?: string;

  /** How the model is reached. Default: the Anthropic API. */
  readonly model?: ModelProps;
  /** Reach the gateway over a tailnet, through a sidecar. */
  readonly tailscale?: TailscaleProps;
  /** Takes over a pass that its model refuses or is unavailable for. Default: none. */
  readonly fallbackModel?: string;
  /** US dollars for a million tokens, by model. They come before the built-in prices. */
  readonly prices?: Record<string, { input: number; output: number; cacheRead: number; cacheWrite: number }>;
  /** All that apply must have the money. Default: one for the deployment, of $100 that refill in a day. */
  readonly budgets?: BudgetProps[];
  /** A secret whose whole value is the model key. Default: a new one, for you to fill. */
  readonly modelKey?: ISecret;

  /** The limits of one review. A repository can lower them. */
  readonly limits?: {
    /** In US dollars. Default 5. */
    readonly maxCostUsd?: number;
    /** Time at work, which leaves out time in the queue. Default 900, at most 3000. */
    readonly timeoutSeconds?: number;
    /** Model calls in one pass. Default 12. */
    readonly maxTurns?: number;
  };
  /** When a pull request is split among tasks. Each takes one vCPU of the account's Fargate quota. */
  readonly shards?: {
    /** Changed files for each shard. Default 60. */
    readonly files?: number;
    /** Changed lines for each shard. Default 6000. */
    readonly lines?: number;
    /** The most shards of one review. Default 4. With 1, nothing is split. */
    readonly most?: number;
  };
  /** How long a push waits for further pushes. Default 10. */
  readonly settleSeconds?: number;
  /**
   * How much of the account's Fargate quota reviews may fill. Further ones wait in line, where repositories take turns.
   * A review counts as 1, as 2 with a sandbox, or as its shards. Default 6, the quota of a new account.
   */
  readonly vcpus?: number;
  /**
   * How long, in all, a review whose turn has come may wait for Fargate, the model or a budget before it ends as
   * incomplete. Default 3600, at most 43200.
   */
  readonly maxWaitSeconds?: number;

  /** Where tickets are read. Their tokens go in the `trackers` secret. */
  readonly trackers?: {
    /** Such as `https://acme.atlassian.net`. Without it Jira is not read. */
    readonly jiraUrl?: string;
    /** Default: Linear's public API. */
    readonly linearUrl?: string;
    /** Default: Shortcut's public API. */
    readonly shortcutUrl?: string;
  };
  /** The nightly debt reports, for the repositories that set `debt.enabled`. */
  readonly debt?: {
    /** When the night starts. Default `02:00`. */
    readonly time?: string;
    /** Such as `Europe/Paris`. Default `UTC`. */
    readonly timeZone?: string;
    /** How long batches are waited for. One that takes longer is collected the next night. Default 18, at most 22. */
    readonly hours?: number;
    /** Tasks at once. Each takes one vCPU of the Fargate quota that reviews share. Default 2, at most 40. */
    readonly tasks?: number;
    /** For one repository and night, in US dollars. A repository can lower it. Default 2. */
    readonly maxCostUsd?: number;
    /** Where to look up the latest versions of dependencies, which tells it their names. Default: nowhere. */
    readonly registries?: {
      readonly npm?: string;
      readonly pypi?: string;
      readonly cargo?: string;
      readonly go?: string;
    };
  };
  /** A note under the headline of every summary, such as "staging". */
  readonly label?: string;

  /** Where tasks run. They need a way out to GitHub and the model. Default: a new VPC with no NAT gateway. */
  readonly vpc?: IVpc;
  /** Default: the VPC's private subnets with a way out, or else its public ones, where tasks get a public address. */
  readonly subnets?: SubnetSelection;
  /** The zones of the new VPC, such as `us-east-1a`. They cannot be changed later. Default: the region's first two. */
  readonly availabilityZones?: string[];
  /** Of the tasks. Docker builds their images without emulation if it is your machine's. Default `arm64`, which costs less. */
  readonly architecture?: 'arm64' | 'x86_64';
  /** Where the reviewer's image takes Node 24 and git from: a Debian image. Default: Node's own slim one. */
  readonly baseImage?: string;
  /** Whether a review may start a second task, in which dependencies are read and scripts are run. Default true. */
  readonly sandbox?: boolean;
  /** The base of the sandbox's image: Debian or Ubuntu, with Node 24. Default: Node's own Debian image. */
  readonly sandboxBaseImage?: string;
  /**
   * Where a reviewer may fetch a locked dependency to read it, such as `{ npm: 'https://npm.example.com' }`. That
   * tells the registry its name. Default: nowhere, so dependencies are read only in the sandbox.
   */
  readonly registries?: { readonly npm?: string; readonly pypi?: string; readonly go?: string };
  /** How long reports and the answers of passes are kept. Default 90. */
  readonly retentionDays?: number;
  /** How long the transcripts of passes are kept, which hold source code. Default 14. With 0, none is written. */
  readonly transcriptDays?: number;
  /** Subscribed to the topic that alarms go to. */
  readonly alarmEmail?: string;
}

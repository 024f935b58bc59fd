import type { IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';

/** Every prop is optional. */
export interface AssayProps {
  /** The users and organisations whose repositories are reviewed. Default: any that has installed the App. */
  readonly allowedOwners?: string[];
  /** `https://HOST/api/v3` for GitHub Enterprise Server. Default `https://api.github.com`. */
  readonly githubApiUrl?: string;
  /** The word that starts a command in a comment. Default `/review`. */
  readonly command?: string;

  /** How the model is reached. With `none`, reviews do only what code can do. Default: the Anthropic API. */
  readonly model?: { readonly provider: 'anthropic'; readonly baseUrl?: string } | { readonly provider: 'none' };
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
  /** How long, in all, a review may be queued for Fargate or the model before it ends as incomplete. Default 3600. */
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
  /** A note under the headline of every summary, such as "staging". */
  readonly label?: string;

  /** Where tasks run. They need a way out to GitHub and the model. Default: a new VPC with no NAT gateway. */
  readonly vpc?: IVpc;
  /** Default: the VPC's private subnets with a way out, or else its public ones, where tasks get a public address. */
  readonly subnets?: SubnetSelection;
  /** The base of the task image: Debian or Alpine, with Node 24, for arm64. Default: Node's own Alpine image. */
  readonly baseImage?: string;
  /** How long reports and the answers of passes are kept. Default 90. */
  readonly retentionDays?: number;
}

import * as z from 'zod';

/** A value that is blank, as one left in a template is, counts as not set. */
const Value = z
  .string()
  .transform((text) => text.trim() || undefined)
  .optional();

/** The JSON of a deployment's trackers secret. */
export const TrackerTokens = z.object({
  jiraEmail: Value,
  jiraToken: Value,
  linearToken: Value,
  shortcutToken: Value,
});
export type TrackerTokens = z.infer<typeof TrackerTokens>;

/** Comes from the deployment or the environment, never from a repository, because it says where tokens are sent. */
export interface TrackerAccess extends TrackerTokens {
  jiraUrl?: string;
  /** Where scoped tokens work. For a site on atlassian.net it is known. */
  jiraGatewayUrl?: string;
  linearUrl?: string;
  shortcutUrl?: string;
}

const VARIABLES = {
  jiraUrl: 'JIRA_URL',
  jiraGatewayUrl: 'JIRA_GATEWAY_URL',
  jiraEmail: 'JIRA_EMAIL',
  jiraToken: 'JIRA_API_TOKEN',
  linearUrl: 'LINEAR_URL',
  linearToken: 'LINEAR_API_KEY',
  shortcutUrl: 'SHORTCUT_URL',
  shortcutToken: 'SHORTCUT_API_TOKEN',
} satisfies Record<keyof TrackerAccess, string>;

/** How a notice names a setting, for those who deploy and for those who run the command. */
export const settingName = (key: keyof TrackerAccess): string => `${key} (${VARIABLES[key]} for the command)`;

export function trackerAccessFromEnv(env: Record<string, string | undefined>): TrackerAccess {
  return Object.fromEntries(Object.entries(VARIABLES).map(([key, name]) => [key, Value.parse(env[name])]));
}

import type { Secret } from './secret.ts';

/** The pattern's first group, if it has one, is the value. No pattern may match a line break. */
export interface Format extends Pick<Secret, 'name' | 'kind'> {
  pattern: RegExp;
  /** Tells a value from code that stands where one could. */
  accepts?(value: string): boolean;
}

/** Noise changes between letters, capitals and digits far more often than a name does. */
function looksRandom(value: string): boolean {
  if (/^[\da-f-]{32,}$/i.test(value)) return true;
  const pieces = value.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? [];
  const wordy = /(?:^|[_./-])(?:[a-z]{4,}|[A-Z]{4,})[_./-](?:[a-z]{3,}|[A-Z]{3,})(?![A-Za-z])/.test(value);
  return !wordy && /[A-Za-z]/.test(value) && pieces.length / value.length >= (/\d/.test(value) ? 0.28 : 0.36);
}

/** A short prefix also stands inside words and base64. In an address it may follow an escape such as `%3D`. */
const atStart = ({ source }: RegExp) => new RegExp(`(?<![A-Za-z0-9](?<!%[0-9A-Fa-f]{2}))(?:${source})`);

const VENDORS: Record<string, RegExp> = {
  // An installation token is about 520 characters, with dots and dashes. In `highs_` or `roughs_` it is a word.
  'a GitHub token': /(?<![iu])(?:ghs_[\w.-]{35,}[\w-]|gh[pour]_\w{36,})|github_pat_\w{60,}/,
  'a GitLab token': /gl(?:pat|ptt|dt|rt|cbt|ft|oas|soat|imt|agent)-[\w-]{20,}(?:\.\w{2}\.\w{9}|\.\w{9})?/,
  'an Anthropic API key': /sk-ant-[\w-]{30,}/,
  'an OpenAI API key': atStart(/sk-(?:proj|svcacct|admin)-[\w-]{40,}|sk-[A-Za-z0-9]{20}T3BlbkFJ[A-Za-z0-9]{20}/),
  'an OpenRouter API key': /sk-or-v1-[\da-f]{64}/,
  'a Groq API key': atStart(/gsk_[A-Za-z0-9]{48,}/),
  'an xAI API key': atStart(/xai-[A-Za-z0-9]{70,}/),
  'a Perplexity API key': /pplx-[A-Za-z0-9]{40,}/,
  'a Replicate token': atStart(/r8_[A-Za-z0-9]{37,}/),
  'a Hugging Face token': atStart(/hf_[A-Za-z0-9]{34,}/),
  'a LangSmith API key': /lsv2_(?:pt|sk)_[\da-f]{32}_[\da-f]{10}/,
  'a Pinecone API key': /pcsk_\w{50,}/,
  'an AWS access key': atStart(/(?:AKIA|ASIA)[A-Z0-9]{16}(?![A-Za-z0-9])/),
  'a Bedrock API key': /ABSKQmVkcm9ja0FQSUtleS[A-Za-z0-9+/]{40,}=*|bedrock-api-key-[A-Za-z0-9+/]{60,}=*/,
  'a Google OAuth token': atStart(/ya29\.[\w.-]{30,}[\w-]/),
  'a DigitalOcean token': /do[opr]_v1_[\da-f]{64}/,
  'a Heroku API key': /HRKU-[\w-]{36,}/,
  'a Vercel token': atStart(/vc[piark]_[A-Za-z0-9]{24,}/),
  'a Netlify token': atStart(/nf[pcoub]_[A-Za-z0-9]{36,}/),
  'a Fly.io token': atStart(/fo1_[\w-]{43}|fm[12][ar]?_[A-Za-z0-9+/]{100,}=*/),
  'a Supabase key': atStart(/sbp_[\da-f]{40}|sb_secret_[\w-]{28,}/),
  'a PlanetScale credential': /pscale_(?:tkn|pw|oauth)_[\w=-]{32,}/,
  'a Databricks token': atStart(/dapi[\da-f]{32}(?:-\d)?/),
  'a Tailscale key': /tskey-[a-z]+-[A-Za-z0-9]{8,}-[A-Za-z0-9]{20,}/,
  'a Vault token': atStart(/hv[sbr]\.[\w-]{90,}|hvs\.[A-Za-z0-9]{24}(?![\w-])/),
  'a Terraform token': atStart(/[A-Za-z0-9]{14}\.atlasv1\.[\w=-]{60,}/),
  'a Pulumi token': atStart(/pul-[\da-f]{40}/),
  'a Doppler token': atStart(/dp\.(?:pt|ct|sa|st(?:\.[\w-]{1,35})?)\.[A-Za-z0-9]{40,}/),
  'a 1Password token': /ops_eyJ[\w+/-]{60,}=*/,
  'an age key': /AGE-SECRET-KEY-1[A-Z0-9]{58}/,
  'a Stripe key': atStart(/[sr]k_live_[A-Za-z0-9]{20,}/),
  'a Square token': /sq0(?:atp|csp)-[\w-]{22,}/,
  'a Shopify token': /shp(?:pa|ca|at|ss)_[A-Za-z0-9]{32,}/,
  'a Slack token': /xox[abeoprs](?:\.xox[bp])?-[\w-]{16,}|xapp-\d-[\w-]{16,}/,
  'a Slack webhook': /(?:https:\/\/)?hooks\.slack\.com\\{0,7}\/(?:services|workflows|triggers)[\w/\\]{20,400}\w/,
  'a Discord webhook': /discord(?:app)?\.com[\\/]{1,8}api[\\/]{1,8}webhooks[\\/]{1,8}\d+[\\/]{1,8}([\w-]{40,})/,
  'a SendGrid API key': atStart(/SG\.[\w-]{20,24}\.[\w-]{39,}/),
  'a Brevo API key': /xkeysib-[\da-f]{64}-\w{16}/,
  'an npm token': atStart(/npm_[A-Za-z0-9]{36,}/),
  'a PyPI token': /pypi-Ag[\w-]{40,}/,
  'a RubyGems API key': /rubygems_[\da-f]{48}/,
  'a Docker Hub token': /dckr_[op]at_[\w-]{27,}/,
  'an Artifactory token': atStart(/AKCp[A-Za-z0-9]{69}(?![\w+/])|cmVmdGtuOj[A-Za-z0-9]{50,}/),
  'a CircleCI token': /CCIP(?:AT|RJ)_\w{50,}/,
  'a SonarQube token': atStart(/sq[apu]_[\da-f]{40}/),
  'a Grafana token': atStart(/glsa_[A-Za-z0-9]{32}_[\da-fA-F]{8}|glc_[A-Za-z0-9+/]{32,}=*/),
  'a Sentry token': /sntry[su]_[\w+/=]{60,}/,
  'a New Relic API key': /NRAK-[A-Z0-9]{27}/,
  'a Postman API key': /PMAK-[\da-f]{24}-[\da-f]{34}/,
  'a Linear API key': /lin_api_[A-Za-z0-9]{32,}/,
  'a Notion token': atStart(/ntn_[A-Za-z0-9]{40,}/),
  'a Figma token': /figd_[\w-]{40,}/,
  'an Atlassian token': atStart(/AT[AC]TT3[\w=-]{60,}/),
};

/** Keys that are often public by design or work only in a test mode, and shapes that other text can have. */
const SHAPES: Record<string, RegExp> = {
  'a Google API key': atStart(/AIza[\w-]{35,}/),
  'a Google client secret': /GOCSPX-[\w-]{24,}/,
  'a JSON web token': /(?<![\w-](?<!%[0-9A-Fa-f]{2}))eyJ[\w-]{8,}\.e[wy][\w-]{8,}\.[\w-]{8,}/,
  'a Stripe secret': atStart(/[sr]k_test_[A-Za-z0-9]{20,}|whsec_[A-Za-z0-9+/]{24,}=*/),
  'an API key': atStart(/sk-[A-Za-z0-9]{32,}/),
  'a Mapbox token': atStart(/sk\.eyJ[\w-]{20,}\.[\w-]{20,}/),
  'a Twilio API key': atStart(/SK[\da-f]{32}(?!\w)/),
  'a Mailgun API key': atStart(/key-[\da-f]{32}(?![\w.-]\w)/),
  'a Mailchimp API key': atStart(/[\da-f]{32}-us\d{1,2}(?!\w)/),
  'a Telegram bot token': /(?<!\d)\d{8,10}:AA[\w-]{32,}/,
  'a Discord bot token': /(?<![\w-])[MNO][\w-]{23,25}\.[\w-]{6}\.[\w-]{27,38}(?![\w-])/,
  'an Azure client secret': /(?<![\w~.-])[\w~.-]{3}\dQ~[\w~.-]{31,34}/,
  'a NuGet API key': atStart(/oy2[a-z0-9]{43}(?!\w)/),
  'a part of a token':
    /(?<![iu])gh[pousr]_[\w.-]{19,}[\w-]|(?:github_pat_|lin_api_|[sr]k_live_)\w{16,}|(?:sk-ant-|ATATT|\bsk-(?:proj|svcacct|admin)-)[\w=-]{20,}/,
};

const QUOTE = String.raw`(?:[br@]?["'\x60]|&quot;)`;
/** From a setting's name to its value: an assignment or a default; an argument or a macro; XML; a name and value pair. */
const ASSIGNED = `(?:${[
  String.raw`(?:\[\d{0,4})?["' \t\]]{0,40}(?:[:?]=|=>|[:=]|<-|(?:: ?&?(?:'static )?| )str(?:ing)?\?? ?=)[ \t]{0,40}${QUOTE}?`,
  String.raw`(?: {0,7}["'],|["' \])]{0,9} (?:\|\||\?\?|or)|[ \t])[ \t]{0,40}${QUOTE}`,
  String.raw`(?: {0,7}")?>(?=[^\s<]{1,2000}</)`,
  ' {0,7}"(?: value=|, {0,8}"value {0,7}":) {0,8}"',
].join('|')})`;
const setting = (name: RegExp, value: RegExp) => new RegExp(`(?:${name.source})${ASSIGNED}(${value.source})`, 'i');
/** `${NAME}`, `{name}`, `%s`, `<password>`, `****`, and what masking leaves. */
const VARIABLE = /^(?:[$<[*]|%(?:[a-z(]|\w+%$)|@\w+@$|\(\()|\{.*\}|\$[({]/;
const isLiteral = (value: string) => !VARIABLE.test(value);

function encodesToken(value: string): boolean {
  const text = Buffer.from(value, 'base64').toString('latin1');
  return /^[\s!-~]+$/.test(text) && Object.values(VENDORS).some((pattern) => pattern.test(text));
}

const SETTINGS: Format[] = [
  // As in a Kubernetes Secret.
  {
    name: 'a token in base64',
    kind: 'token',
    pattern: /(?<![A-Za-z0-9+/])\+?([A-Za-z0-9][A-Za-z0-9+/]{26,4000}=*)/,
    accepts: encodesToken,
  },
  {
    name: 'a secret key',
    kind: 'password',
    // Django's are drawn from punctuation too.
    pattern: /SECRET_KEY ?= ?["']([\w!@#$%^&*()=+-]{40,200})["']/,
    accepts: (value) => new Set(value).size >= 24,
  },
  {
    name: 'an AWS secret key',
    kind: 'token',
    pattern: setting(/secret_?(?:access_?)?key/, /[A-Za-z0-9/+]{40}(?![\w/+=(.])/),
    accepts: (value) => /[\d/+]/.test(value) || looksRandom(value),
  },
  { name: 'an Azure key', kind: 'token', pattern: /(?:AccountKey|SharedAccessKey)=([A-Za-z0-9+/]{40,}=*)/ },
  {
    name: 'a registry token',
    kind: 'token',
    pattern:
      /(?:\/:_(?:authToken|auth|password) ?= ?|(?<![\w.])_auth(?:Token)?=|npmAuth(?:Token|Ident): +)["']?([\w+/=.:~-]{8,})/,
  },
  {
    name: 'a registry password',
    kind: 'password',
    pattern: setting(/(?<![a-z])auth/, /[A-Za-z0-9+/]{12,}=*/),
    accepts: (value) => /^[!-~]+:[ -~]+$/.test(Buffer.from(value, 'base64').toString('latin1')),
  },
  ...[
    /<(?:password|passphrase)>([^\s<]{6,200})<\//,
    /key= {0,7}"(?:ClearText)?Password {0,7}" +value= {0,7}"([^\s"]{6,200}) {0,7}"/,
    /\blogin +\S{1,100} +password +([^\s"']*[\d_-][^\s"']*)/,
    /\bBUNDLE_\w+__\w+: +["']?[\w.@-]+:([^\s"'/]{6,200})/,
  ].map((pattern): Format => ({ name: 'a registry password', kind: 'password', pattern, accepts: isLiteral })),
  {
    name: 'a password',
    kind: 'password',
    // A quotation mark ends a string, so an address that is put together from variables has no password.
    pattern: /:\\?\/\\?\/[\w.%~+@${}-]{0,100}:(?!\d+[?#,;)])([^\s/"'`]{3,600})@(?=[\w$[{<%"'`#])/,
    accepts: isLiteral,
  },
  ...[
    /\b(?:[Bb]earer|Basic|[Tt]oken) ([\w+/~-][\w+/.~-]{18,}[\w+/~-]=*)/,
    /[?&](?:sig|X-Amz-Signature|X-Amz-Security-Token)=([\w%+/-]{32,}=*)/,
    /https?:\/\/([\w-]{24,})@/,
    /(?:--(?:password|secret|api-key) |:_authToken |\bENV \w{0,60}(?:TOKEN|SECRET|PASSWORD|_KEY) |\s(?:-u|--user) ["']?[\w.@-]{1,100}:)([\w+/~.-]{16,}=*)/,
    /[A-Z](?<!PUB|PUBLIC|PUBLISHABLE|CACHE|GPG)_KEY=["']?([\w+/-]{24,}=*)(?![\w([.])/,
    setting(/passw(?:or)?d|passphrase|[_;]pwd|_pass/, /(?=[\w+/~!@#%^*-]{10})[\w+/~!@#%^*.-]{10,2000}=*(?![\w([.])/),
    setting(
      /secret|token|credentials?|(?:api|access|secret|private|auth|app|license|signing|encryption|master)[_-]?key|key_base/,
      /[\w+/~-][\w+/.~-]{18,2000}[\w+/~-]=*(?![\w([])/,
    ),
  ].map((pattern): Format => ({ name: 'a credential', kind: 'password', pattern, accepts: looksRandom })),
];

const named = (kind: Format['kind'], patterns: Record<string, RegExp>): Format[] =>
  Object.entries(patterns).map(([name, pattern]) => ({ name, kind, pattern }));

/** The surest first. */
export const FORMATS: Format[] = [...named('vendor', VENDORS), ...named('token', SHAPES), ...SETTINGS].map(
  (format) => ({ ...format, pattern: new RegExp(format.pattern, `${format.pattern.flags}dg`) }),
);

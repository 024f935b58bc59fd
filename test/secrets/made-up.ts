import { createHash, generateKeyPairSync } from 'node:crypto';

// Every secret is put together at run time, so that no scanner finds one here.

const DIGITS = '0123456789';
const UPPER = `ABCDEFGHIJKLMNOPQRSTUVWXYZ${DIGITS}`;
const LOWER = UPPER.toLowerCase();
const ALPHANUMERIC = UPPER + LOWER.slice(0, 26);

/** Characters that look random, and are the same for the same seed. */
export const noise = (length, seed = 'a', alphabet = ALPHANUMERIC) =>
  [...createHash('shake256', { outputLength: length }).update(seed).digest()]
    .map((byte) => alphabet[byte % alphabet.length])
    .join('');

export const githubToken = `ghp_${noise(36)}`;

const pem = (type, options, encoding) =>
  generateKeyPairSync(type, options).privateKey.export({ type: encoding, format: 'pem' });
export const privateKey = pem('rsa', { modulusLength: 1024 }, 'pkcs8');
const KEYS = [privateKey, pem('ec', { namedCurve: 'P-256' }, 'sec1'), pem('ed25519', {}, 'pkcs8')];

/** The secret parts of all that follows. */
const parts = KEYS.flatMap((key) => key.split('\n').filter((line) => !line.startsWith('-')));
const part = (text) => parts[parts.push(text) - 1];
const drawn = (alphabet) => (length) => part(noise(length, `${parts.length}`, alphabet));
const [any, upper, lower, hex] = [ALPHANUMERIC, UPPER, LOWER, `abcdef${DIGITS}`].map(drawn);
const digits = (length) => noise(length, 'id', DIGITS);
const encoded = (text, encoding = 'base64') => part(Buffer.from(text).toString(encoding));
const json = (value) => encoded(JSON.stringify(value), 'base64url');

/** Known by a prefix that is one vendor's alone. */
export const VENDOR_TOKENS = [
  `ghp_${any(36)}`,
  `ghs_${any(200)}.${any(150)}-${any(164)}`,
  `github_pat_${any(22)}_${any(59)}`,
  `glpat-${any(20)}`,
  `sk-ant-api03-${any(40)}_${any(54)}`,
  `sk-proj-${any(74)}-${any(80)}`,
  `sk-${any(20)}T3BlbkFJ${any(20)}`,
  `sk-or-v1-${hex(64)}`,
  `gsk_${any(52)}`,
  `xai-${any(80)}`,
  `pplx-${any(48)}`,
  `r8_${any(37)}`,
  `hf_${any(34)}`,
  `lsv2_pt_${hex(32)}_${hex(10)}`,
  `pcsk_${any(6)}_${any(63)}`,
  `AKIA${upper(16)}`,
  `bedrock-api-key-${any(120)}`,
  `ya29.${any(60)}-${any(90)}`,
  `dop_v1_${hex(64)}`,
  `HRKU-${any(60)}`,
  `vcp_${any(56)}`,
  `nfp_${any(36)}`,
  `fo1_${any(43)}`,
  `sbp_${hex(40)}`,
  `pscale_tkn_${any(43)}`,
  `dapi${hex(32)}`,
  `tskey-auth-${any(12)}-${any(33)}`,
  `hvs.${any(95)}`,
  `${any(14)}.atlasv1.${any(67)}`,
  `pul-${hex(40)}`,
  `dp.st.prd.${any(43)}`,
  `ops_eyJ${any(250)}`,
  `AGE-SECRET-KEY-1${upper(58)}`,
  `sk_live_${any(99)}`,
  `sq0atp-${any(22)}`,
  `shpat_${hex(32)}`,
  `xoxb-${digits(12)}-${digits(13)}-${any(24)}`,
  `https://hooks.slack.com/services/T${upper(8)}/B${upper(8)}/${any(24)}`,
  `SG.${any(22)}.${any(43)}`,
  `xkeysib-${hex(64)}-${any(16)}`,
  `npm_${any(36)}`,
  `pypi-AgEIcHlwaS5vcmc${any(150)}`,
  `rubygems_${hex(48)}`,
  `dckr_pat_${any(27)}`,
  `AKCp${any(69)}`,
  `CCIPAT_${any(22)}_${hex(40)}`,
  `squ_${hex(40)}`,
  `glsa_${any(32)}_${hex(8)}`,
  `sntryu_${hex(64)}`,
  `NRAK-${upper(27)}`,
  `PMAK-${hex(24)}-${hex(34)}`,
  `lin_api_${any(40)}`,
  `ntn_${digits(11)}${any(35)}`,
  `figd_${any(40)}`,
  `ATATT3${any(177)}=${upper(8)}`,
];

/** Known by a shape that a public key, a test key or other text can have too. */
export const OTHER_TOKENS = [
  `AIza${any(35)}`,
  `GOCSPX-${any(28)}`,
  `${json({ alg: 'HS256', typ: 'JWT' })}.${json({ sub: 'service', role: 'admin' })}.${any(43)}`,
  `whsec_${any(32)}`,
  `sk-${any(48)}`,
  `sk.${json({ u: 'shop', a: noise(25) })}.${any(22)}`,
  `SK${hex(32)}`,
  `key-${hex(32)}`,
  `${hex(32)}-us14`,
  `${digits(10)}:AA${any(33)}`,
  `M${any(25)}.${any(6)}.${any(38)}`,
  `${any(3)}8Q~${any(34)}`,
  `oy2${lower(43)}`,
  `ghp_${any(24)}`,
];

/** Known by what stands around the value, whose place is `%`. */
const SETTINGS = [
  ['aws_secret_access_key = "%"', `${any(19)}/${any(20)}`],
  ['AccountName=shop;AccountKey=%;', `${any(86)}==`],
  [`https://discord.com/api/webhooks/${digits(18)}/%`, any(68)],
  ['//registry.acme.io/:_authToken=%', any(30)],
  ['  npmAuthToken: "%"', any(30)],
  ['{ "auths": { "registry.acme.io": { "auth": "%" } } }', encoded(`deploy:${noise(14)}`)],
  ['<password>%</password>', any(14)],
  ['<add key="ClearTextPassword" value="%" />', any(14)],
  ['machine registry.acme.io login deploy password %', `${any(14)}7`],
  ['BUNDLE_GEMS__ACME__IO: "deploy:%"', any(14)],
  ['index-url = https://deploy:%@pypi.acme.io/simple', any(14)],
  ['postgres://app:%@db.acme.io/app', any(14)],
  ['curl -H "Authorization: Bearer %"', any(40)],
  ['https://acme.blob.core.windows.net/a?sp=r&sig=%', any(43)],
  ['https://%@git.acme.io/a.git', hex(40)],
  ['mavenPassword=%', any(18)],
  ["define('DB_PASSWORD', '%');", any(24)],
  ['#define API_KEY "%"', any(32)],
  ['const API_KEY: &str = "%";', any(32)],
  ['api_token          = "%"', any(32)],
  ['process.env.API_KEY || "%"', any(32)],
  ['<string name="api_key">%</string>', any(32)],
  ['<add key="ApiKey" value="%" />', any(32)],
  ['ENV API_TOKEN %', any(32)],
  ['MAPS_KEY=%', any(32)],
  ["SECRET_KEY = '%'", `${any(24)}#(!${any(24)}`],
  ['  github: %', encoded(`ghp_${noise(36, 'base64')}`)],
  [String.raw`"https:\/\/%"`, String.raw`hooks.slack.com\/services\/T${upper(8)}\/B${upper(8)}\/${any(24)}`],
  ['token = "%"', `cio${any(32)}`],
];

const placed = (form, value) => ({ line: form.replace('%', value), masked: form.replace('%', '[secret]') });

/** A line for each format, and what masking leaves of it. */
export const LINES = [
  ...[...VENDOR_TOKENS, ...OTHER_TOKENS].map((token) => placed('use("%");', token)),
  ...SETTINGS.map(([form, value]) => placed(form, value)),
];

/** Every format, and three kinds of private key. */
export const ALL_SECRETS = [...LINES.map(({ line }) => `${line}\n`), ...KEYS].join('');

const PIECE = 10;
const piecesOf = (text) => Array.from({ length: text.length - PIECE + 1 }, (_, at) => text.slice(at, at + PIECE));
const PIECES = new Map(parts.flatMap((whole) => piecesOf(whole).map((piece) => [piece, whole])));

/** The secrets of which `output` holds ten characters in a row. */
export function leaksIn(output) {
  const runs = new Set((typeof output === 'string' ? output : JSON.stringify(output)).match(/[\w+/=-]{10,}/g));
  const leaked = new Set([...runs].flatMap(piecesOf).flatMap((piece) => PIECES.get(piece) ?? []));
  return [...leaked].map((whole) => ALL_SECRETS.split('\n').find((line) => line.includes(whole)));
}

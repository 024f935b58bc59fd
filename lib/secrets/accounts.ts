const ARN = /\barn:aws[a-z-]*:[\w-]*:[\w*-]*:[\w*-]*:(?:[^\s"'`,;()<>\\]*[^\s"'`,;()<>\\.:])?/g;
/** Twelve digits also end a request's UUID, which support will ask for. */
const ACCOUNT = /(?<![A-Za-z\d]|\d\.|-[\da-f]{4}-[\da-f]{4}-)\d{12}(?![A-Za-z\d])/g;
const SERVICE_ACCOUNT = /[\w.-]{1,64}@[\w.-]{1,64}\.gserviceaccount\.com/g;
const PROJECT = /\bprojects\/[\w-]+/g;

/** For an error that a pull request will show. A denial by AWS or Google names the caller and its account. */
export const maskAccounts = (text: string): string =>
  text
    .replace(ARN, '[ARN]')
    .replace(SERVICE_ACCOUNT, '[service account]')
    .replace(PROJECT, 'projects/[project]')
    .replace(ACCOUNT, '[account]');

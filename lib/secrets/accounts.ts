const ARN = /\barn:aws[a-z-]*:[\w-]*:[\w*-]*:[\w*-]*:(?:[^\s"'`,;()<>\\]*[^\s"'`,;()<>\\.:])?/g;
/** Twelve digits also end a request's UUID, which support will ask for. */
const ACCOUNT = /(?<![A-Za-z\d]|\d\.|-[\da-f]{4}-[\da-f]{4}-)\d{12}(?![A-Za-z\d])/g;

/** For an error that a pull request will show. A denial by AWS names the caller's role and account. */
export const maskAccounts = (text: string): string => text.replace(ARN, '[ARN]').replace(ACCOUNT, '[account]');

/** By default an AWS client waits for ever, and so never tries again after a connection that has gone silent. */
export const TIMEOUTS = {
  requestHandler: { connectionTimeout: 3000, requestTimeout: 8000, throwOnRequestTimeout: true },
};

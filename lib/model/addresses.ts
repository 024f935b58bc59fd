/** It becomes a part of the name of the host that the token goes to. */
export const VERTEX_REGION = /^[a-z][a-z\d-]*$/;

export const isLoopback = ({ hostname }: URL): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

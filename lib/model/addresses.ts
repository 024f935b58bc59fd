/** It becomes a part of the name of the host that the token goes to. */
export const VERTEX_REGION = /^[a-z][a-z\d-]*$/;

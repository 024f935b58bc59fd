/** The numbers that Linux gives an architecture and its system calls. */
const ARCHITECTURES = {
  x64: { audit: 0xc000003e, prctl: 157, socket: 41, socketpair: 53, keyctl: 250 },
  arm64: { audit: 0xc00000b7, prctl: 167, socket: 198, socketpair: 199, keyctl: 219 },
};
const IO_URING_SETUP = 425;
const FIRST_X32_CALL = 0x40000000;
const [SOCK_STREAM, SOCK_SEQPACKET, SOCKET_TYPE_MASK] = [1, 5, 0xf];

export function systemCalls(): (typeof ARCHITECTURES)['x64'] {
  const { arch } = process;
  if (arch === 'x64' || arch === 'arm64') return ARCHITECTURES[arch];
  throw new Error(`there is no system-call filter for ${arch}`);
}

/** An instruction of classic BPF: its code, how many to skip if true and if false, and its operand. */
type Instruction = [number, number, number, number];

const ALLOW: Instruction = [0x06, 0, 0, 0x7fff0000];
const DENY: Instruction = [0x06, 0, 0, 0x00050000 + 13]; // EACCES
const OFFSETS = { call: 0, arch: 4, secondArgument: 24 };
const load = (field: keyof typeof OFFSETS): Instruction => [0x20, 0, 0, OFFSETS[field]];
const mask = (bits: number): Instruction => [0x54, 0, 0, bits];
const ifEqual = (value: number, then: Instruction): Instruction[] => [[0x15, 0, 1, value], then];
const unlessEqual = (value: number, then: Instruction): Instruction[] => [[0x15, 1, 0, value], then];
const ifAtLeast = (value: number, then: Instruction): Instruction[] => [[0x35, 0, 1, value], then];

/** A seccomp filter under which no socket can be had, except a connected pair, which Node uses for pipes. */
export function noNetworkFilter(): Buffer {
  const { audit, socket, socketpair, keyctl } = systemCalls();
  const program = [
    // The other calling conventions of the same processor number their calls differently.
    load('arch'),
    ...unlessEqual(audit, DENY),
    load('call'),
    ...ifAtLeast(FIRST_X32_CALL, DENY),
    // io_uring opens sockets without a system call, and the keyring of the session is inherited.
    ...[socket, IO_URING_SETUP, keyctl].flatMap((call) => ifEqual(call, DENY)),
    ...unlessEqual(socketpair, ALLOW),
    // One of a pair of datagram sockets can still send to any named one.
    load('secondArgument'),
    mask(SOCKET_TYPE_MASK),
    ...[SOCK_STREAM, SOCK_SEQPACKET].flatMap((type) => ifEqual(type, ALLOW)),
    DENY,
  ];
  const bytes = Buffer.alloc(program.length * 8);
  for (const [index, [code, ifTrue, ifFalse, operand]] of program.entries()) {
    bytes.writeUInt16LE(code, index * 8);
    bytes.set([ifTrue, ifFalse], index * 8 + 2);
    bytes.writeUInt32LE(operand, index * 8 + 4);
  }
  return bytes;
}

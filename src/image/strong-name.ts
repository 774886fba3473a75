import { sha1 } from "@noble/hashes/legacy";
import { bytesToHex, concatBytes, hexToBytes } from "@noble/hashes/utils";
import { ByteReader } from "../support/byte-reader.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { EmitError } from "../support/errors.ts";

// Keys are CryptoAPI's blobs, as `sn` writes them. Their numbers, and the signature, are little-endian.

/** What gives an assembly a strong name: ECMA-335 II.6.2.1.3. */
export interface StrongName {
  /** As the Assembly table holds it. */
  readonly publicKey: Uint8Array;
  readonly signatureSize: number;
  /** Absent if the private key is, and then the signature stays blank. */
  readonly sign?: (content: Uint8Array) => Uint8Array;
}

export const sha1Algorithm = 0x8004;
const rsaSignAlgorithm = 0x2400;
const Blob = { Public: 0x0206, Private: 0x0207, headerSize: 20 } as const;
const publicKeyHeaderSize = 12;
/** It is no RSA key, but stands for the framework's. */
const standardKey = "00000000000000000400000000000000";
/** RFC 8017, 9.2: what precedes a SHA-1 hash in a signature. */
const sha1Prefix = "3021300906052b0e03021a05000414";
const leastKeySize = 48;

/** II.6.3: the last eight bytes of the key's hash, reversed. */
export function keyToken(publicKey: Uint8Array): Uint8Array {
  return publicKey.length === 0 ? publicKey : sha1(publicKey).slice(-8).reverse();
}

export function readPublicKey(given: Uint8Array): StrongName {
  const publicKey = Uint8Array.from(given);
  if (bytesToHex(publicKey) === standardKey) return { publicKey, signatureSize: 128 };
  const key = openBlob(publicKey.subarray(publicKeyHeaderSize), Blob.Public, "RSA1", 1);
  if (!key) throw new EmitError("The publicKey is not an RSA public key as `sn -p` writes it. Give a pair as keyPair.");
  return { publicKey, signatureSize: key.modulus.length };
}

export function readKeyPair(bytes: Uint8Array): StrongName {
  // The modulus is followed by five numbers of half its size, which only make signing faster, and the private exponent.
  const key = openBlob(bytes, Blob.Private, "RSA2", 4.5);
  if (!key) throw new EmitError("The keyPair is not an RSA key pair as `sn -k` writes it, in a .snk file.");
  const size = key.modulus.length;
  const [modulus, secret] = [numberOf(key.modulus), numberOf(bytes.subarray(-size))];
  if (modulus < 3n || power(power(2n, secret, modulus), BigInt(key.exponent), modulus) !== 2n)
    throw new EmitError("The keyPair is damaged: its two halves do not match.");
  const publicKey = new ByteWriter()
    .u32(rsaSignAlgorithm)
    .u32(sha1Algorithm)
    .u32(Blob.headerSize + size);
  publicKey
    .u32(Blob.Public)
    .u32(rsaSignAlgorithm)
    .utf8("RSA1")
    .u32(size * 8)
    .u32(key.exponent)
    .bytes(key.modulus);
  const sign = (content: Uint8Array) => {
    const digest = `00${sha1Prefix}${bytesToHex(sha1(content))}`;
    const padded = BigInt(`0x0001${digest.padStart(2 * size - 4, "f")}`);
    return hexToBytes(
      power(padded, secret, modulus)
        .toString(16)
        .padStart(2 * size, "0"),
    ).reverse();
  };
  return { publicKey: publicKey.toBytes(), signatureSize: size, sign };
}

/** Undefined unless it is of that kind, and holds as many bytes as `moduli` moduli. */
function openBlob(bytes: Uint8Array, kind: number, magic: string, moduli: number) {
  if (!(bytes instanceof Uint8Array) || bytes.length < Blob.headerSize) return undefined;
  const blob = new ByteReader(bytes, "The key");
  const isOfKind = blob.u32() === kind && blob.skip(4).utf8(4) === magic;
  const [size, exponent] = [blob.u32() / 8, blob.u32()];
  const isWhole = Number.isInteger(size) && size >= leastKeySize && blob.remaining === size * moduli;
  return isOfKind && isWhole ? { exponent, modulus: blob.take(size) } : undefined;
}

function numberOf(littleEndian: Uint8Array): bigint {
  return BigInt(`0x${bytesToHex(concatBytes(littleEndian).reverse())}`);
}

function power(base: bigint, exponent: bigint, modulus: bigint): bigint {
  let result = 1n;
  for (const bit of exponent.toString(2)) result = (result * result * (bit === "1" ? base : 1n)) % modulus;
  return result;
}

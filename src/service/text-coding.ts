// A bare JavaScript engine has no TextEncoder or TextDecoder. These do the part of their work that the compiler needs.

class Utf8Encoder {
  encode(text: string): Uint8Array {
    const escaped = encodeURIComponent(text.toWellFormed());
    const units = escaped.replace(/%(..)/g, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
    return Uint8Array.from(units, (unit) => unit.charCodeAt(0));
  }
}

const unitsAtOnce = 4096;

class Utf8Decoder {
  decode(bytes: Uint8Array): string {
    let units = "";
    for (let start = 0; start < bytes.length; start += unitsAtOnce)
      units += Reflect.apply(String.fromCharCode, null, bytes.subarray(start, start + unitsAtOnce));
    return units.replace(/[\x80-\xff][\x80-\xbf]{0,3}/g, decodeSequence);
  }
}

function decodeSequence(units: string): string {
  try {
    return decodeURIComponent([...units].map((unit) => `%${unit.charCodeAt(0).toString(16)}`).join(""));
  } catch {
    return "\ufffd";
  }
}

Object.assign(globalThis, { TextEncoder: Utf8Encoder, TextDecoder: Utf8Decoder });

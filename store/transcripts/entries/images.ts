import type { Json } from '../../base/json.js';
import type { Entry } from '../types.js';
import { objectOf, objectsOf, stringOf } from '../values.js';

/** The images among content blocks, in Anthropic's or Gemini's form or as data URLs. */
export function imagesOf(content: Json | undefined): Entry['images'] {
  const images = objectsOf(content).flatMap((block) => {
    const inline = objectOf(block.source ?? block.inlineData);
    const url = stringOf(block.image_url ?? block.url) ?? '';
    const [prefix = '', urlType] = /^data:([^;,]+);base64,/.exec(url) ?? [];
    const media_type = urlType ?? stringOf(inline.media_type ?? inline.mediaType ?? inline.mimeType);
    const data = urlType ? url.slice(prefix.length) : stringOf(inline.data);
    return data && media_type?.startsWith('image/') ? [{ media_type, data }] : [];
  });
  return images.length > 0 ? images : undefined;
}

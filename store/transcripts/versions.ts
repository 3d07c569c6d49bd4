/**
 * Raise a reader's version whenever it reads the same records differently. Sessions that an earlier version derived
 * are then derived again when they are read. A reader that is not listed has version 1.
 */
export const READER_VERSIONS: Readonly<Record<string, number>> = {};

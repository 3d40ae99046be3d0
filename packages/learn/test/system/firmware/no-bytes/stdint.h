/* The integer types of a part such as a TI C2000, whose smallest has 16 bits. */
#ifndef NO_BYTES_STDINT_H
#define NO_BYTES_STDINT_H

typedef __INT16_TYPE__ int16_t, int_least8_t;
typedef __UINT16_TYPE__ uint16_t, uint_least8_t;
typedef __INT32_TYPE__ int32_t;
typedef __UINT32_TYPE__ uint32_t;
typedef __INT64_TYPE__ int64_t;
typedef __UINT64_TYPE__ uint64_t;
#define INT32_MAX __INT32_MAX__

#endif

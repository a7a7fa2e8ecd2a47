/* The version of Horus that a program was compiled against. */
#ifndef HORUS_VERSION_H
#define HORUS_VERSION_H

#define HORUS_VERSION_MAJOR 0
#define HORUS_VERSION_MINOR 1
#define HORUS_VERSION_PATCH 0
#define HORUS_VERSION "0.1.0"

#endif

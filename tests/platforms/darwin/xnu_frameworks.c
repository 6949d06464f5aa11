// Core Foundation and IOKit, over the made-up disks and power sources of a laptop. Whatever would
// crash the real ones aborts here: a null, an object of the wrong type, or a release too many.
#include "frameworks.h"
#include "xnu.h"

enum type { STRING = 7, DICTIONARY = 18, ARRAY, BOOLEAN = 21, NUMBER };

struct object {
  enum type type;
  const char *key;              // of a dictionary's member
  const char *text;             // of a string
  int64_t number;               // of a number or a boolean
  const struct object *members; // of a dictionary or an array; the last has no type
  int is_owned;                 // the caller must release it
};

#define TEXT(name, value) {STRING, name, .text = value}
#define INTEGER(name, value) {NUMBER, name, .number = value}
#define FLAG(name, value) {BOOLEAN, name, .number = value}
#define MEMBERS(...) .members = (const struct object[]){__VA_ARGS__, {0}}
#define TABLE(name, ...) {DICTIONARY, name, MEMBERS(__VA_ARGS__)}

static int owned_objects;

// For the tests of leaks. It counts IOKit's ports too.
int held_objects(void) { return owned_objects; }

// A reference has its top bit set, as a tagged pointer has on Apple silicon.
#define TAG (1ULL << 63)

static CFTypeRef reference_to(const struct object *object) {
  return object ? (CFTypeRef)((uintptr_t)object | TAG) : NULL;
}

static const struct object *object_at(CFTypeRef reference) {
  if (!((uintptr_t)reference & TAG)) abort();
  return (const struct object *)((uintptr_t)reference & ~TAG);
}

static const struct object *as(enum type type, CFTypeRef reference) {
  if (object_at(reference)->type != type) abort();
  return object_at(reference);
}

static CFTypeRef copy(const struct object *object) {
  if (!object) return NULL;
  struct object *owned = malloc(sizeof *owned);
  *owned = *object;
  owned->text = object->text ? strdup(object->text) : NULL;
  owned->is_owned = 1;
  owned_objects++;
  return reference_to(owned);
}

static const struct object *member(const struct object *dictionary, const char *key) {
  for (const struct object *each = dictionary->members; each && each->type; each++) {
    if (strcmp(each->key, key) == 0) return each;
  }
  return NULL;
}

void CFRelease(CFTypeRef reference) {
  struct object *object = (struct object *)object_at(reference);
  if (!object->is_owned) abort();
  free((char *)object->text);
  free(memset(object, 0, sizeof *object));
  owned_objects--;
}

CFTypeID CFGetTypeID(CFTypeRef object) { return object_at(object)->type; }
CFTypeID CFBooleanGetTypeID(void) { return BOOLEAN; }
CFTypeID CFDictionaryGetTypeID(void) { return DICTIONARY; }
CFTypeID CFNumberGetTypeID(void) { return NUMBER; }
CFTypeID CFStringGetTypeID(void) { return STRING; }

CFIndex CFArrayGetCount(CFTypeRef array) {
  CFIndex count = 0;
  while (as(ARRAY, array)->members[count].type) count++;
  return count;
}

CFTypeRef CFArrayGetValueAtIndex(CFTypeRef array, CFIndex index) {
  if (index < 0 || index >= CFArrayGetCount(array)) abort();
  return reference_to(as(ARRAY, array)->members + index);
}

Boolean CFBooleanGetValue(CFTypeRef boolean) { return as(BOOLEAN, boolean)->number; }

CFTypeRef CFDictionaryGetValue(CFTypeRef dictionary, CFTypeRef key) {
  return reference_to(member(as(DICTIONARY, dictionary), as(STRING, key)->text));
}

Boolean CFNumberGetValue(CFTypeRef number, CFIndex type, void *value) {
  if (type != kCFNumberSInt64Type) abort();
  return *(int64_t *)value = as(NUMBER, number)->number, 1;
}

CFTypeRef CFStringCreateWithCString(CFTypeRef allocator, const char *text, uint32_t encoding) {
  if (allocator || encoding != kCFStringEncodingUTF8) abort();
  return copy(&(struct object){STRING, .text = text});
}

Boolean CFStringGetCString(CFTypeRef string, char *text, CFIndex room, uint32_t encoding) {
  if (encoding != kCFStringEncodingUTF8) abort();
  return strlen(as(STRING, string)->text) < room && strcpy(text, as(STRING, string)->text);
}

// ---------------------------------------------------------------- disks

#define DEVICE(location) \
  TABLE("", TABLE("Protocol Characteristics", TEXT("Physical Interconnect Location", location)))
#define DRIVER(scale)                                                                              \
  TABLE("", TABLE("Statistics", INTEGER("Operations (Read)", 1 * scale),                           \
                  INTEGER("Operations (Write)", 2 * scale), INTEGER("Bytes (Read)", 3000 * scale), \
                  INTEGER("Bytes (Write)", 4000 * scale),                                          \
                  INTEGER("Total Time (Read)", 500000 * scale),                                    \
                  INTEGER("Total Time (Write)", 600000 * scale)))
#define MEDIA(name) TABLE("", TEXT("BSD Name", name))

// Each driver, with its parent and its child in the service plane.
static const struct { struct object device, driver, media; } DRIVES[] = {
    {DEVICE("Internal"), DRIVER(10000000LL), MEDIA("disk0")},
    {DEVICE("External"), DRIVER(0LL), {DICTIONARY}},
    {DEVICE("File"), DRIVER(1000LL), MEDIA("disk4")},
    {{DICTIONARY}, DRIVER(0LL), MEDIA("disk5")},
    {DEVICE("RAM"), DRIVER(1LL), MEDIA("disk6")},
    {DEVICE("External"), TABLE("", {DICTIONARY, "Statistics"}), MEDIA("disk7")},
};

enum { ITERATOR = 0x2003, FIRST_DRIVER = 0x2100 };
static int next_drive;

CFTypeRef IOServiceMatching(const char *class_name) {
  return copy(&(struct object){DICTIONARY, .text = class_name});
}

kern_return_t IOServiceGetMatchingServices(mach_port_t main_port, CFTypeRef matching,
                                           mach_port_t *iterator) {
  int matches = strcmp(as(DICTIONARY, matching)->text, "IOBlockStorageDriver") == 0;
  CFRelease(matching);
  if (main_port != MACH_PORT_NULL) return MACH_SEND_INVALID_DEST;
  *iterator = matches && !HAS(NO_DEVICES) ? ITERATOR : MACH_PORT_NULL;
  owned_objects += *iterator != MACH_PORT_NULL;
  next_drive = 0;
  return KERN_SUCCESS;
}

mach_port_t IOIteratorNext(mach_port_t iterator) {
  if (iterator != ITERATOR || next_drive == COUNT(DRIVES)) return MACH_PORT_NULL;
  return owned_objects++, FIRST_DRIVER + next_drive++;
}

kern_return_t IOObjectRelease(mach_port_t object) {
  if (object == MACH_PORT_NULL || owned_objects-- == 0) abort();
  return KERN_SUCCESS;
}

CFTypeRef IORegistryEntrySearchCFProperty(mach_port_t entry, const io_name_t plane, CFTypeRef key,
                                          CFTypeRef allocator, uint32_t options) {
  if (allocator || entry - FIRST_DRIVER >= COUNT(DRIVES) || strcmp(plane, "IOService")) abort();
  __typeof__(*DRIVES) *drive = DRIVES + (entry - FIRST_DRIVER);
  const struct object *found = member(&drive->driver, as(STRING, key)->text);
  if (!found && options & kIORegistryIterateRecursively) {
    int upwards = options & kIORegistryIterateParents;
    found = member(upwards ? &drive->device : &drive->media, as(STRING, key)->text);
  }
  return copy(found);
}

// ---------------------------------------------------------------- power sources

#define SOURCE(type, present, state, charge, capacity, minutes)                             \
  TABLE("", TEXT("Type", type), FLAG("Is Present", present), TEXT("Power Source State", state), \
        INTEGER("Current Capacity", charge), INTEGER("Max Capacity", capacity),                 \
        INTEGER("Time to Empty", minutes))
#define UPS SOURCE("UPS", 1, "AC Power", 99, 100, 30)

// Chosen by POWER_SUPPLY, in the order of POWER_SUPPLIES in stand_in.ts.
static const struct object SUPPLIES[] = {
    {ARRAY, MEMBERS(UPS, SOURCE("InternalBattery", 1, "Battery Power", 3000, 4000, 95))},
    {ARRAY, MEMBERS(SOURCE("InternalBattery", 1, "Battery Power", 75, 100, -1))},
    {ARRAY, MEMBERS(SOURCE("InternalBattery", 1, "AC Power", 75, 100, 0))},
    {ARRAY, MEMBERS(SOURCE("InternalBattery", 0, "AC Power", 0, 100, 0))},
    {ARRAY, MEMBERS(TABLE("", TEXT("Type", "InternalBattery"), TEXT("Current Capacity", "full")))},
    {ARRAY, MEMBERS(UPS)},
    {ARRAY, MEMBERS({0})},
};

CFTypeRef IOPSCopyPowerSourcesInfo(void) {
  return HAS(SANDBOXED) ? NULL : copy(SUPPLIES + POWER_SUPPLY);
}

CFTypeRef IOPSCopyPowerSourcesList(CFTypeRef info) { return copy(as(ARRAY, info)); }

CFTypeRef IOPSGetPowerSourceDescription(CFTypeRef info, CFTypeRef source) {
  return as(ARRAY, info), source;
}

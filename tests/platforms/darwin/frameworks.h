// The parts of Core Foundation and IOKit that the backend binds. The headers that we test against
// lack both, so these declarations follow Apple's published source: CF 1153 and IOKitUser 100222.
#pragma once

#include <device/device_types.h>
#include <mach/mach.h>

typedef const void *CFTypeRef;
typedef unsigned long CFTypeID;
typedef long CFIndex;
typedef unsigned char Boolean;

enum { kCFStringEncodingUTF8 = 0x08000100, kCFNumberSInt64Type = 4 };
enum { kIORegistryIterateRecursively = 1, kIORegistryIterateParents = 2 };

void CFRelease(CFTypeRef object);
CFTypeID CFGetTypeID(CFTypeRef object);
CFTypeID CFBooleanGetTypeID(void), CFDictionaryGetTypeID(void);
CFTypeID CFNumberGetTypeID(void), CFStringGetTypeID(void);
CFIndex CFArrayGetCount(CFTypeRef array);
CFTypeRef CFArrayGetValueAtIndex(CFTypeRef array, CFIndex index);
Boolean CFBooleanGetValue(CFTypeRef boolean);
CFTypeRef CFDictionaryGetValue(CFTypeRef dictionary, CFTypeRef key);
Boolean CFNumberGetValue(CFTypeRef number, CFIndex type, void *value);
CFTypeRef CFStringCreateWithCString(CFTypeRef allocator, const char *text, uint32_t encoding);
Boolean CFStringGetCString(CFTypeRef string, char *text, CFIndex room, uint32_t encoding);

kern_return_t IOObjectRelease(mach_port_t object);
mach_port_t IOIteratorNext(mach_port_t iterator);
CFTypeRef IOServiceMatching(const char *class_name);
kern_return_t IOServiceGetMatchingServices(mach_port_t main_port, CFTypeRef matching,
                                           mach_port_t *iterator);
CFTypeRef IORegistryEntrySearchCFProperty(mach_port_t entry, const io_name_t plane, CFTypeRef key,
                                          CFTypeRef allocator, uint32_t options);
CFTypeRef IOPSCopyPowerSourcesInfo(void);
CFTypeRef IOPSCopyPowerSourcesList(CFTypeRef info);
CFTypeRef IOPSGetPowerSourceDescription(CFTypeRef info, CFTypeRef source);

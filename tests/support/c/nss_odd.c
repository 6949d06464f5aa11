// An NSS module, libnss_odd.so.2, for two users. The name of 4001 is in the module's own memory, and
// 4002 has an entry that needs a buffer of 100,000 bytes.
#include <errno.h>
#include <nss.h>
#include <pwd.h>
#include <string.h>

enum nss_status _nss_odd_getpwuid_r(uid_t uid, struct passwd *entry, char *buffer, size_t size,
                                    int *error) {
  if (uid != 4001 && uid != 4002) return NSS_STATUS_NOTFOUND;
  if (uid == 4002 && size < 100000) return *error = ERANGE, NSS_STATUS_TRYAGAIN;
  char *name = uid == 4001 ? "static-zoë" : strcpy(buffer + 90000, "roomy");
  *entry = (struct passwd){name, "x", uid, uid, "", "/", "/bin/sh"};
  return NSS_STATUS_SUCCESS;
}

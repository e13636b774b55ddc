# SPDX-License-Identifier: MIT OR GPL-2.0
# For /etc/profile.d. At a login PAM sets the machine's locale; this puts back that of a port in
# /etc/gls. See glsport(8).
# shellcheck shell=sh

if [ -n "${GLS_LOCALE-}" ]; then
    eval "export $GLS_LOCALE"
    unset GLS_LOCALE
fi

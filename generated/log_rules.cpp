// Generated; do not edit. The layout is in runtime/engines/boundary/log_rules.hpp.
// Command: lipscat-tablegen --log-rules
// Precision: 100 decimal digits. Each number had converged to 1e-30 before it was rounded.
#include "engines/boundary/log_rules.hpp"

namespace lipscat::tables {

const std::array<LogRule, log_rule_points.size()> log_rules = {{
    {8,
     {0x1.1deb3b3df3984p-10, 0x1.f9f59701597a4p-7, 0x1.1c67badecbecp-4, 0x1.7fe23e5f77479p-3, 0x1.7e4383a47bb01p-2, 0x1.3373f38c90bc6p-1, 0x1.a23dbf2601fbdp-1, 0x1.ecf9553ab39bp-1},
     {0x1.0e4a4ab5936f4p-8, 0x1.df90dedc6f2a9p-6, 0x1.546f6a98c84ebp-4, 0x1.3ad26d5673f4ap-3, 0x1.b53e3c1560d8dp-3, 0x1.dadecd287a66p-3, 0x1.8637dd1b0cbbfp-3, 0x1.807911a60ad0ep-4}},
    {12,
     {0x1.0132fe573f439p-12, 0x1.d7087eefe18f1p-9, 0x1.188ac1be54f3fp-6, 0x1.9b48cce01eb3ep-5, 0x1.c8ccf48b3977bp-4, 0x1.a5e4e702d7a7cp-3, 0x1.547119f3d7f11p-2, 0x1.ee307375eaa0ep-2, 0x1.488a362564f1fp-1, 0x1.94d7d24c347e1p-1, 0x1.d1dc4b0f6a2a8p-1, 0x1.f6f64f1390821p-1},
     {0x1.e943f7d3c5bp-11, 0x1.c946f4c375c66p-8, 0x1.63721ef62afd9p-6, 0x1.789788a01c764p-5, 0x1.3d8cfdfc11b61p-4, 0x1.c7b0b873261fp-4, 0x1.1f478196858bp-3, 0x1.4298575242fdfp-3, 0x1.425f4e0fbec48p-3, 0x1.1928441e56e2fp-3, 0x1.9236b2ba30cdfp-4, 0x1.705afabec633ep-5}},
    {16,
     {0x1.5b2cee602b9fbp-14, 0x1.4202e5d94e02fp-10, 0x1.87e598b0dc161p-8, 0x1.281e940f93034p-6, 0x1.5628309c6c685p-5, 0x1.4bef24f5995p-4, 0x1.1c380e2a62e0ep-3, 0x1.ba90bbba31d01p-3, 0x1.3f53b999e0148p-2, 0x1.b092cfc6a511bp-2, 0x1.1582959ed931bp-1, 0x1.53699fdfaa328p-1, 0x1.8d898c066f3d9p-1, 0x1.bf5d9b4dc8cf2p-1, 0x1.e4d25dd9df5a3p-1, 0x1.fabf1849c8973p-1},
     {0x1.4af7a6ff0b408p-12, 0x1.3b5cdfedcde4p-9, 0x1.faab26d32cc6p-8, 0x1.1978d2b806997p-6, 0x1.fa0179bbe3a74p-6, 0x1.8a76bc963113p-5, 0x1.1490ce7b74742p-4, 0x1.640c61a9a52d4p-4, 0x1.a9d987c16c2ccp-4, 0x1.dc164fe10ae23p-4, 0x1.f234d4c2d4898p-4, 0x1.e63a02923b3d9p-4, 0x1.b5ace4c646833p-4, 0x1.62147751dc7b2p-4, 0x1.e1e63ea1026c7p-5, 0x1.ad948bfc1fcebp-6}},
    {20,
     {0x1.278e637f1a00bp-15, 0x1.13d32398a5a09p-11, 0x1.5326bf9bef07fp-9, 0x1.03ff2cc3c0dbep-7, 0x1.3219b662e3d31p-6, 0x1.2fe775bc2f404p-5, 0x1.0b851bae0131fp-4, 0x1.ae475743ad4f3p-4, 0x1.4245cc5091ecap-3, 0x1.c78969a9de187p-3, 0x1.32a162f1e6dbap-2, 0x1.8bd1c8808f24ap-2, 0x1.ec6ae08a68f9dp-2, 0x1.2851a622e68acp-1, 0x1.5a071b846b4b5p-1, 0x1.88f3760b670cp-1, 0x1.b2b370268fad4p-1, 0x1.d50f7a0c5f651p-1, 0x1.ee263b1615cafp-1, 0x1.fc9247f82ae2ep-1},
     {0x1.1a10f6c6ab4a6p-13, 0x1.0f42b42bc0fe7p-10, 0x1.baaa2a165deb9p-9, 0x1.f6e4e8e53ff67p-8, 0x1.d17c56fc241e4p-7, 0x1.7893b8e10cc9ap-6, 0x1.145e46a90197bp-5, 0x1.78223cb9bae7bp-5, 0x1.e133b709c8306p-5, 0x1.23e6c84e03dc7p-4, 0x1.51b8fcf0e04aep-4, 0x1.75d5a54ad7898p-4, 0x1.8c68e32befb19p-4, 0x1.926228cdd8dd7p-4, 0x1.85c1912a8746ap-4, 0x1.65cf09da23bb4p-4, 0x1.33361cb3c62b5p-4, 0x1.e0076fa42c4p-5, 0x1.3f0e4dec267edp-5, 0x1.18c6a60af775p-6}},
}};

}  // namespace lipscat::tables

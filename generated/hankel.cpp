// Generated; do not edit. The layout is in runtime/numerics/hankel_series.hpp.
// Command: lipscat-tablegen --hankel
// Precision: 50 decimal digits. Measured error: the first omitted terms are below 5.2e-18.
#include "numerics/hankel_series.hpp"

namespace lipscat::tables {

const HankelSeries<18> hankel_small = {{
    {0x1.4306e1f9314dbp-3, -0x1.0f88700652ecbp-5, 0x1.4bf5ae47a615p-4, 0x1.4ca997b04b826p-9},
    {-0x1.1dd989ce98ea2p-7, -0x1.190fcad75eca2p-2, -0x1.3119e17fdbffdp-3, -0x1.07927e87fd36bp-6},
    {0x1.0f8afb7d3a552p-2, 0x1.6ea98ade961a1p-3, 0x1.49b9fb3408e33p-3, -0x1.88db11a1e0337p-4},
    {-0x1.7afa2e9c62a9ep-2, 0x1.0bd84f7777bd6p-2, -0x1.52a8c7827daa8p-4, 0x1.59ea4fc627f66p-4},
    {0x1.43b8af58b7ffap-3, -0x1.6b1d515347a69p-3, 0x1.6bf2c1f5f71e1p-6, -0x1.d020c3798a51ap-6},
    {-0x1.1dd989ce98ea2p-5, 0x1.82a2a1c96271fp-5, -0x1.de030538b55bp-9, 0x1.5aadc0f38e31dp-8},
    {0x1.3bd46ccab9dap-8, -0x1.dd9fb881100e6p-8, 0x1.a8b56cedfe58p-12, -0x1.504ea6f6291cdp-11},
    {-0x1.e300651cd3ae3p-12, 0x1.8ad9320695afp-11, -0x1.11188227a5012p-15, 0x1.cde014f53622dp-15},
    {0x1.104c067d74d17p-15, -0x1.d873fa854ed4dp-15, 0x1.0a8a3a628fc7bp-19, -0x1.dadf80f6e35f9p-19},
    {-0x1.d8f811cd3e853p-20, 0x1.ae5f9e7adde46p-19, -0x1.98f754605f635p-24, 0x1.7c45af600d3dcp-23},
    {0x1.46c4a4b32aa3bp-24, -0x1.35649a4058471p-23, 0x1.fac17c7273311p-29, -0x1.e8a21e8e1cb71p-28},
    {-0x1.703bda6758f6fp-29, 0x1.68b1c63f94e89p-28, -0x1.030d00d42d6f4p-33, 0x1.01c33ee943bc5p-32},
    {0x1.593076e904d04p-34, -0x1.5c457ea1daccep-33, 0x1.bcc0916376113p-39, -0x1.c6f1d25aa2e2ap-38},
    {-0x1.1192067e71726p-39, 0x1.1b53ed8a54178p-38, -0x1.453d2b4e985cbp-44, 0x1.54fcf661706ffp-43},
    {0x1.73936aa3d0207p-45, -0x1.89f1fa5209ce6p-44, 0x1.9a36afedba862p-50, -0x1.b7b8e4b5d24fcp-49},
    {-0x1.b5729d242acaep-51, 0x1.d9b425efafdd8p-50, -0x1.c2dff424052f8p-56, 0x1.ed24ebd671b4p-55},
    {0x1.c2c89ea282aaap-57, -0x1.f1a771157613p-56, 0x1.b3c9bd267e611p-62, -0x1.e58358b5996e3p-61},
    {-0x1.9a167d709915cp-63, 0x1.ccd0bf3d9ea0fp-62, -0x1.755818284e09fp-68, 0x1.a7116c73adf7ap-67},
}};

const HankelSeries<14> hankel_large = {{
    {0x1.ffb944543151ep-1, -0x1.fdbbf76547cafp-4, 0x1.003b2e82f5f12p+0, 0x1.7f34213492af6p-2},
    {-0x1.194ac5283c04ap-11, 0x1.1ed40c7bf4761p-11, 0x1.d7545f75d7da9p-11, -0x1.93d0e4fa70662p-11},
    {0x1.9cbe8b7395851p-19, -0x1.8e1017183d06p-18, -0x1.0b9505ce79bbap-18, 0x1.eaa02bf61504bp-18},
    {-0x1.bc26938a82ce2p-25, 0x1.34c3b3f0f3e19p-23, 0x1.0953cdc0829efp-24, -0x1.681617e8645adp-23},
    {0x1.c03a8b38ca73cp-30, -0x1.8fc71e52a528p-28, -0x1.01454cf5d6acp-29, 0x1.c467999a69933p-28},
    {-0x1.59ddcc28538a8p-34, 0x1.7334b27ad2886p-32, 0x1.83c5742be2cc3p-34, -0x1.9c37875f5ebcp-32},
    {0x1.6baf23642c655p-38, -0x1.c34f407df8ba4p-36, -0x1.9171afe32fc02p-38, 0x1.eeb91abca8164p-36},
    {-0x1.e4a709e74825bp-42, 0x1.52763be90a889p-39, 0x1.088a8b6783e5p-41, -0x1.6f877e53fb185p-39},
    {0x1.85b481672b1eep-45, -0x1.2c827d7f6e2d5p-42, -0x1.a5ead8bea617fp-45, 0x1.43f8057a1761fp-42},
    {-0x1.6d432cb7153fep-48, 0x1.329f0c1b6c666p-45, 0x1.88e8192bcb004p-48, -0x1.48ac416e30219p-45},
    {0x1.84fff80b613c2p-51, -0x1.5fa3147b301c9p-48, -0x1.a045d1e6aa4e8p-51, 0x1.772d4dd737bf2p-48},
    {-0x1.cdb3179595bbdp-54, 0x1.bd9648f62c6b8p-51, 0x1.ebf5d803cd896p-54, -0x1.d994b1fddb9fp-51},
    {0x1.2cca86c6338d9p-56, -0x1.33cdb710c05d6p-53, -0x1.3f5b1671b84fbp-56, 0x1.46123a8bbc898p-53},
    {-0x1.a9240bf60d14bp-59, 0x1.cab223df72976p-56, 0x1.c1ff43803bc35p-59, -0x1.e48d4f144b8b2p-56},
}};

}  // namespace lipscat::tables

"""Where the files of the real examples are published, and their SHA-256 checksums.

Each address names a commit, so the file behind it cannot change.
"""

from data_catalog.catalog.downloads import Remote


def _on_github(repository: str, commit: str, checksums: dict[str, str], folder: str = "") -> tuple[Remote, ...]:
    """List files in one folder of a GitHub repository, given the checksum for each file's name."""
    base = f"https://raw.githubusercontent.com/{repository}/{commit}/{folder}".rstrip("/")
    return tuple(Remote(f"{base}/{name}", checksum) for name, checksum in checksums.items())


TIBET_TOWERS = _on_github(
    repository="TSEBS/A-column-canopy-air-turbulent-heat-diffusion-model",
    commit="55ad9a27cf93a856ac4abedbd6c338e1ae86cfad",
    checksums={
        "Qolangma.mat": "c55f70c0bdac822125ca6fc6d5c459bfba9900d2311013ab78d8631c534a3e04",
        "Linzhi.mat": "616e6e51bd085133a8927012057b61aff18d4ece00765b3e636f6df0eefa51e9",
    },
)

WRF_TIBET = _on_github(
    repository="fmaussion/salem-sample-data",
    commit="8ad39d156828af1aff54db327bd6855d1335fde4",
    folder="salem-test/grid",
    checksums={
        "wrf_d01_allvars_cropped.nc": "d4470c6ddfa9f401ff1d2be1a1784592a7c6638f58dfb59bd66624d87d358275",
    },
)

LAND_COVER = _on_github(
    repository="zhongwangwei/OpenBench",
    commit="20eb2992ebbfccc7e062609c3962bbd3bf69f468",
    folder="src/openbench/dataset",
    checksums={
        "IGBP.nc": "75577a2ba3e18c3daa0d307c5d22345f79c68c3cbd78d1915912140d9988d899",
    },
)

GLDAS_2022 = _on_github(
    repository="ITWSDataScience/Vehicle_Accidents_Analysis_due_to_Snowfall_Group1_Fall2023",
    commit="cb8406033424f1124baadd4ebe7a42a6e76ac208",
    folder="data/snowfall",
    checksums={
        "GLDAS_NOAH10_M.A202201.021.nc4": "6aff2e913f61072c86cbdde2ffff1bba63b183a387ef84296da3b5a7a689aaa0",
        "GLDAS_NOAH10_M.A202202.021.nc4": "7e9f0daf00016a45e1bf94e89ff6e8e398fea5194a03b6be9562743df763efb9",
        "GLDAS_NOAH10_M.A202203.021.nc4": "3474202f1e5c228b26114a7f9ec163f81ed82a45abdb8d46e1a9a70ebcfb47b9",
        "GLDAS_NOAH10_M.A202204.021.nc4": "faabb34ef8e23b360d2992d7a32255ee19040abde505c69ced539e6b2138ac47",
        "GLDAS_NOAH10_M.A202205.021.nc4": "7d206ff725deadae0377167d0f8d49f587f317f20ade23388d97a2f37a126fdf",
        "GLDAS_NOAH10_M.A202206.021.nc4": "db8421524b2a8e5521100369b917fa462ea4cd0711a11f22e37ffb02da51fd2c",
        "GLDAS_NOAH10_M.A202207.021.nc4": "95a6c5c7fb79366869adc5a61a2049284c8bf2359cff66eecc4e52c451acd7ef",
        "GLDAS_NOAH10_M.A202208.021.nc4": "603d86fdfbfd45dc2da556c7a01283aac3f20e98e2d6709d79afa5dcbee33624",
        "GLDAS_NOAH10_M.A202209.021.nc4": "dafdf5ca97316a6e5f2d17981af5c162558f5bb845cc81d46645c86218aa8a52",
        "GLDAS_NOAH10_M.A202210.021.nc4": "141e5c3be0972109fec92e0962b97042c3e65ec8fa2d0f271b37de8addbbadb2",
        "GLDAS_NOAH10_M.A202211.021.nc4": "039d81dc8a078f9faf9e7332c7c3dba08d1ee8934b33e21f6d86b5b8abcae0bc",
        "GLDAS_NOAH10_M.A202212.021.nc4": "9b8cadc753313d89179db0a7cf59d4b5ae9c26eed4a7f1ed97c82b7699d8bf2e",
    },
)

_SUDAN_SCENE = "LC08_L1TP_173049_20140310_20170425_01_T1"
SUDAN = _on_github(
    repository="wateraccounting/PySEBAL_dev",
    commit="5dfe6b2dbb8f130fcc8b7213048321eba4b40b08",
    folder="test_data/input",
    checksums={
        f"insat/{_SUDAN_SCENE}_B10.TIF": "5d1ca0225af803cc1a2e086c74cdfd82067361e6976946dba60cce91410ef970",
        f"insat/{_SUDAN_SCENE}_B11.TIF": "f89d919f567636e31088d17c3fb85cc30cb5e647191930f4d45c19ff5baf3dc7",
        f"insat/{_SUDAN_SCENE}_B2.TIF": "dc7daa01a3e19ad07570d96c66f53a65a79473730180b4b101a8bba279666c06",
        f"insat/{_SUDAN_SCENE}_B3.TIF": "466af8826795300cebdc331264763d008d30805ca3cb71093c9b45d6e52d6ccb",
        f"insat/{_SUDAN_SCENE}_B4.TIF": "5332008e84299f0caf8e203048a8e8a82475e7c0ebedaef1ab886429559c47c2",
        f"insat/{_SUDAN_SCENE}_B5.TIF": "71091c834ef630aac16603967e0c99f00b0694bc2cbb22254fe4b4843844d43b",
        f"insat/{_SUDAN_SCENE}_B6.TIF": "db820523669ff91c2809223c2b63fe33f21952652d689212cc2a184f8d78676a",
        f"insat/{_SUDAN_SCENE}_B7.TIF": "4eaefc9de106a47e0dd9db81ebd7d1e0add124f20a8fef0d34b55239f7ddd23a",
        f"insat/{_SUDAN_SCENE}_BQA.TIF": "aad8be823476d297c3bbc1ac4db967d0c7062f3d613f5409e2b08253f71bc8f2",
        f"insat/{_SUDAN_SCENE}_MTL.txt": "444f5e4e7e8174746dffbe7d9c548cdcdc60401188fa23b87a1aa65d6a04d416",
        "dem_dal.tif": "203ed456c131143e0f37a3704eeec44f6fe6e878389c7c1199089546df8ab0dc",
    },
)

EVEREST = _on_github(
    repository="aatishnn/srtm-python",
    commit="e81bfef37df74d9fd51c5a40d22be928df85a920",
    folder="hgt",
    checksums={
        "N27E086.hgt": "20333f447c7a4bd489bbb44a81bee49d078a8e52218fa554679c7517213aa674",
    },
)

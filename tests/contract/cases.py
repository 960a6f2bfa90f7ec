"""The calls whose results are promised: links for `view_numbers` and for the page, and commands that print JSON.

A source that begins with `data/` is a path in the real test data.
"""

PLATEAU = "plateau-simulated"
DECADE = "plateau-decade-simulated"
VALLEY = "valley-simulated"
TOWERS = "tibet-towers-2007"

SIMULATED_LINKS = [
    (PLATEAU, ""),
    (PLATEAU, "date=2008-03-01&hour=9&clock=utc&variable=latent_heat"),
    (PLATEAU, "clock=solar&variable=air_temperature&air_temperature=2&place=33,85"),
    (PLATEAU, "period=day&variable=evapotranspiration&scheme=chen2014&mask_lowlands=true"),
    (PLATEAU, "period=month&one_hour=true&hour=11&variable=bowen_ratio&box=80,30,85,33&zoom=78,28,90,35"),
    (PLATEAU, "shortwave_down=1&longwave_down=-1&wind_speed=0.5&specific_humidity=-2&air_pressure=1"),
    (PLATEAU, "surface_temperature=1.5&albedo=-1&wind_speed=1&own_errors=wind_speed:0.7"),
    (PLATEAU, "day_weight=true&shade=true&variable=ground_heat"),
    (PLATEAU, "closed_weight=true&ceiling=true&variable=latent_heat"),
    (PLATEAU, "ground_clock=true&storage=true&variable=ground_heat"),
    (PLATEAU, "scheme=constrained&variable=canopy_storage&hour=10"),
    (PLATEAU, "night_weight=true&ndvi_height=true&hour=3"),
    (PLATEAU, "layer=reference"),
    (PLATEAU, "layer=difference&variable=heat_source"),
    (PLATEAU, "layer=change&pinned=ge2019,albedo:1&air_temperature=-1"),
    (PLATEAU, "by_hour=true&variable=net_radiation"),
    (PLATEAU, "variable=land_cover&theme=dark"),
    (PLATEAU, "period=day&variable=total_evapotranspiration"),
    (PLATEAU, "view=diurnal"),
    (PLATEAU, "view=diurnal&place=33,85&clear_only=true&clock=solar"),
    (PLATEAU, "view=diurnal&bands=true&inputs=tower&pinned=chen2014"),
    (PLATEAU, "view=diurnal&chart=heatmap&variable=latent_heat&pinned=weighted&place=QOMS (simulated)"),
    (PLATEAU, "view=diurnal&chart=course&pinned=ge2019"),
    (PLATEAU, "view=stations"),
    (PLATEAU, "view=stations&season=monsoon&daytime=day&corrected=true&scatter=radiation&pinned=ge2019"),
    (PLATEAU, "view=stations&quality=best&match=own&inputs=tower"),
    (PLATEAU, "view=stations&match=calendar&quality=all&scatter=latent_heat"),
    (PLATEAU, "view=sensitivity"),
    (PLATEAU, "view=sensitivity&cells=31,90|34,95&whole_record=false&period=day&wind_speed=1&variable=latent_heat"),
    (PLATEAU, "view=sensitivity&cells=QOMS (simulated)&inputs=tower&pinned=ge2019"),
    (PLATEAU, "view=cell"),
    (PLATEAU, "view=cell&inputs=tower&hour=10&minute=30&air_temperature=1"),
    (PLATEAU, "view=cell&case=forest&scheme=weighted&edits=wind_speed:7,albedo:0.3"),
    (PLATEAU, "view=cell&case=forest&edits=wind_height:5"),
    (PLATEAU, "view=data"),
    (PLATEAU, "view=trends"),
    (PLATEAU, "view=terrain"),
    (PLATEAU, "lesson=monsoon&step=2&answered=true"),
    (PLATEAU, "region=88,30,92,33"),
    (PLATEAU, "hour=25"),
    (PLATEAU, "place=Atlantis"),
    (PLATEAU, "layer=change"),
    (PLATEAU, "dataset=valley-simulated&scheme=chen2013&hour=10"),
    (DECADE, "mean_day=true&shortwave_down=1"),
    (DECADE, "period=monsoon&date=2004-07-15"),
    (DECADE, "period=year&date=2004-07-15&variable=total_evapotranspiration"),
    (DECADE, "view=diurnal"),
    (DECADE, "view=diurnal&chart=course"),
    (DECADE, "view=trends&variable=shortwave_down&season=summer&place=30.25,100.25"),
    (DECADE, "view=trends&trend_map=mean"),
    (DECADE, "view=stations"),
    (VALLEY, "view=uncertainty&variable=latent_heat&leading_input=true"),
    (VALLEY, "view=terrain&terrain_month=6&terrain_hour=16.25"),
    (VALLEY, "view=terrain&terrain_shows=sensible_heat&terrain_hour=10"),
]
REAL_LINKS = [
    (TOWERS, ""),
    (TOWERS, "view=map"),
    (TOWERS, "view=stations&daytime=night"),
    (TOWERS, "view=stations&scorecard=true&scatter=sensible_heat"),
    (TOWERS, "view=sensitivity"),
    (TOWERS, "view=cell&place=Linzhi&date=2007-06-20&minute=30"),
    (TOWERS, "dataset=tibet-towers-2007,gldas-2022&view=stations"),
    ("gldas-2022", "date=2022-07-15&layer=difference"),
    ("gldas-2022", "view=uncertainty"),
    ("wrf-tibet", "layer=reference"),
    ("wrf-tibet", "by_hour=true"),
    ("landsat-sudan", "scheme=chen2013&variable=daily_evapotranspiration"),
    ("everest-dem", ""),
    ("data/tower_vs_gldas", ""),
    ("data/tower_vs_gldas/CA-TPD.csv", "view=trends"),
]

SIMULATED_COMMANDS = [
    "validate plateau-simulated --json",
    "validate plateau-simulated --json --inputs tower --corrected --quality best --scheme ge2019",
    "sensitivity plateau-simulated --json",
    "sensitivity plateau-simulated --json --own-rmse --scheme weighted",
]
REAL_COMMANDS = [
    "validate tibet-towers-2007 --json",
    "validate tibet-towers-2007 --json --scorecard",
    "validate tibet-towers-2007 --json --scheme constrained",
    "validate data/tower_vs_gldas --json",
    "sensitivity tibet-towers-2007 --json",
]

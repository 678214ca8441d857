\ A week's staffing that cannot be met.
Minimize
 wages: 160 early + 170 late + 220 night
Subject To
 day_cover: early + late >= 14
 night_cover: night >= 4
 handover: late - night >= 1
 headcount: early + late + night <= 17
Bounds
 early <= 9
End

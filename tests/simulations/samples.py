"""A small synthetic rooftop study, and names that must stay text wherever they are shown."""

from datetime import date, timedelta

PASSWORD = "tejado al sur 2024"
SUPPLY_CODE = "ES0000000000000000TT0F"
METER_NAME = "casa-de-ejemplo.csv"
METER = "\n".join(
    ["CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion"]
    + [
        f"{SUPPLY_CODE};{date(2024, 4, 1) + timedelta(days=day):%d/%m/%Y};{hour};0,{300 + 17 * hour + day};R"
        for day in range(60)
        for hour in range(1, 25)
    ]
).encode()
STUDY = {
    "kind": "rooftop",
    "name": "Casa de ejemplo",
    "site": {"latitude": 40.4173, "longitude": -3.7041},
    "consumption": {"files": [METER_NAME]},
}
HOSTILE = '=1+1 <script>alert(1)</script> "quoted" \'single\' #read("x")\r\nX-Injected: yes'

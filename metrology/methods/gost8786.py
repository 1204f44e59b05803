"""ГОСТ Р 8.786-2012: mazut in horizontal tanks."""

from metrology.methods.method import Method

GOST8786 = Method(
    name="gost8786",
    title="ГОСТ Р 8.786",
    edition="2012",
    product_group="fuel_oil",
    shape="horizontal",
    capacity_m3=(25, 200),
    wall_dimensions=3,
    electronic_tape_tolerance_mm=2,
    small_includes_120_t=False,
    rod_error_mm=2,  # 5.1.2
    in_tank_density_error_kg_m3=1.5,  # 5.1.5
    mean_temperature_error_c=0.5,  # 8.3.2, 8.3.3
    base_height_readings=2,  # 8.1.3
    measures_free_water=False,  # 6.3: it is drained first
    records_air_temperature=True,  # 6.1.1
    records_laboratory_conditions=True,
    clauses={
        "base_height": "8.1",
        "temperature": "8.3",
        "temperature_of_2_spots": "(16)",
        "temperature_of_3_spots": "(15)",
        "dip": "8.2.2",
        "gauge": "8.2.1",
        "ullage": "(2), (3)",
        "electronic_tape": "8.2.4",
        "radar": "8.2.5",
        "level_from_ullage": "(5)",
        "level_from_radar": "(9)–(14)",
        "level_from_aluminium_rod": "(7)",
        "sample_density": "8.4.1",
        "in_tank_density": "8.4.2",
        "density_of_2_spots": "(24)",
        "density_of_3_spots": "(23)",
        "density15": "8.4.1.3",
        "ctl": "(17)",
        "ctl20": "(21)",
        "density_at_tank_temperature": "(17)",
        "density20": "(21)",
        "table_volume": "8.5.1",
        "product_volume": "8.5.1",
        "dipped_volume": "(25)",
        "actual_volume": "(27)",
        "volume15": "(29)",
        "gross": "(33)",
        "in_tank_gross": "(35)",
        "shape_factor": "9.2.1",
        "level_error": "9.2.1",
        "in_tank_error_parts": "(42)",
        "in_tank_gross_error": "(37)",
        "gross_error": "9.1.3",
        "receipt": "(39)",
        "delivery": "(39)",
        "in_tank_receipt": "(40)",
        "in_tank_delivery": "(40)",
        "transfer_error": "9.3.2",
        "in_tank_transfer_error": "(41)",
        "ballast": "(45)",
        "net": "(44), (45)",
        "laboratory_error": "(48)",
        "laboratory_error_by_n": "(48)",
        "net_error": "(46)",
    },
)

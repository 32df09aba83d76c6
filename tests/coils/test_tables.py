"""Every way of saving a table of parts gives the parts of the clean file."""

import pytest

from coils import MU0, Coil, Magnet, RoundWire
from coils.files.text.delimited import split_text

HEADER = "name,r_inner,r_outer,z_min,z_max,turns,current\n"
ROWS = "A,0.025,0.0381,-0.01,0.01,100,1500\nB,0.05,0.06,0.02,0.05,26.5,-2.5\n"
CLEAN = HEADER + ROWS
PARTS = (
    Coil(0.025, 0.0381, -0.01, 0.01, 100, 1500, name="A"),
    Coil(0.05, 0.06, 0.02, 0.05, 26.5, -2.5, name="B"),
)
MM = "A,25,38.1,-10,10,100,1500\nB,50,60,20,50,26.5,-2.5\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(text, form):
    return "".join(form.format(line) + "\n" for line in text.splitlines())


SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{f"ends {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\u2028")},
    "no last line end": CLEAN.strip(),
    "ctrl-z": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "tabs, decimal commas": GERMAN.replace(";", "\t"),
    "tabs that align": HEADER.replace(",", "\t") + ROWS.replace(",", "\t\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "semicolons, decimal commas": GERMAN,
    "quoted decimal commas": each_line(GERMAN, '"{}"').replace(";", '","'),
    "spaces": CLEAN.replace(",", " "),
    "spaces, decimal commas": GERMAN.replace(";", "   "),
    "markdown": each_line(HEADER + "---," * 6 + "---\n" + ROWS, "| {} |").replace(",", " | "),
    "sep line": "sep=;\n" + GERMAN,
    "sep line, unusual": "sep=~\n" + CLEAN.replace(",", "~"),
    "title": "Magnet design 7, rev. 2\n\n" + CLEAN,
    "title of known words": "Radius and height\n" + CLEAN,
    "title padded by a spreadsheet": "Coils;;;;;;\n;;;;;;\n" + GERMAN,
    "title with a stray quote": '"Big coils, 5 bore\n' + CLEAN,
    "preamble": "Project,LDX\nRevision,3\n" + CLEAN,
    "comments": "# one\n" + HEADER + '# 5" bore, "odd\n' + ROWS + "# C,1,2,3,4,5,6\n",
    "comment quoted by a spreadsheet": HEADER + '"# this, that",,,,,,\n' + ROWS,
    "comments after rows": each_line(CLEAN, "{} # as built, 2019"),
    "comments after aligned rows": each_line(CLEAN.replace(",", "  "), "{}  # as built, 2019"),
    "comments against rows": HEADER + each_line(ROWS, "{}#ok"),
    "commented header": "# " + CLEAN,
    "commented aligned header": "# From a run\n# " + CLEAN.replace(",", " "),
    "header after a percent sign": "% " + CLEAN.replace(",", "   "),
    "old header in a comment": "# name,r,z,dr,dz,turns,current\n" + CLEAN,
    "repeated header": HEADER + ROWS.replace("B,", HEADER + "B,"),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n  \n"),
    "empty columns": each_line(CLEAN.replace(",", ",,"), ",{},,"),
    "trailing commas on rows": HEADER + each_line(ROWS, "{},"),
    "note": CLEAN + "\nAll values as designed.\n",
    "note with commas": CLEAN + "Source: Smith, table three\n",
    "note under aligned text": CLEAN.replace(",", " ") + "Taken from the drawings.\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "note of as many phrases as columns": CLEAN + "Made by us, a b, c d, e f, g h, i j, k l.\n",
    "unit row without the last": (HEADER + "(mm),(mm),(mm),(mm)\n" + MM).replace(",", " "),
    "padded": CLEAN.replace(",", " ,\u00a0 "),
    "quoted": each_line(CLEAN, '"{}"').replace(",", '" , "'),
    "capitals": HEADER.upper() + ROWS,
    "unicode minus": CLEAN.replace("-", "−"),
    "exponents": CLEAN.replace("0.025", "2.5E-2")
    .replace("0.06", "6D-02")
    .replace("1500", "+1.5×10³"),
    "thousands with a space": GERMAN.replace("1500", "1\u202f500,0"),
    "thousands with a point": GERMAN.replace("1500", "1.500,0"),
    "thousands with a comma": CLEAN.replace("1500", '"1,500.0"'),
    "R1 R2": "Coil,R1,R2,Z1,Z2,N,I\n" + ROWS,
    "ri ro": "id,ri,ro,zmin,zmax,nturns,I (A)\n" + ROWS,
    "words": "Coil name,Inner radius R1,Radius (outer),Z start,Z end,No. of turns,Current (I)\n"
    + ROWS,
    "names without a title": CLEAN.removeprefix("name"),
    "units in brackets": "name,R1 [mm],R2 (mm),Z1[mm],Z2 {mm},N [-],I [A]\n" + MM,
    "units in capitals": "NAME,R1 [MM],R2 [MM],Z1 [MM],Z2 [MM],N,I [A]\n" + MM,
    "units as suffixes": "name,r_in_mm,R2/mm,Z1 mm,Z2 in mm,N,current_a\n" + MM,
    "units after commas": 'name,"R1, mm","R2, mm","Z1, mm","Z2, mm",N,"I, A"\n' + MM,
    "units after bare commas": "name,R1, mm,R2, mm,Z1, mm,Z2, mm,N,I, A\n" + MM,
    "unit row": HEADER + ",mm,mm,mm,mm,,A\n" + MM,
    "unit row in brackets": HEADER + "units,[mm],[mm],[mm],[mm],[1],[A]\n" + MM,
    "unit row in a comment": HEADER + "#,mm,mm,mm,mm,-,A\n" + MM,
    "unit row, aligned": (HEADER + "mm,mm,mm,mm,-,A\n" + MM).replace(",", " "),
    "unit column": HEADER.replace("\n", ",unit\n") + each_line(MM, "{},mm"),
    "units in values": HEADER
    + "A,25 mm,1.5 in,-1cm,10000 µm,100,1.5 kA\nB,0.05 m,6 cm,2 cm,5 cm,26.5,-2.5 A\n",
    "units in aligned values": HEADER.replace(",", " ")
    + "A 25 mm 1.5 in -1 cm 1 cm 100 1.5 kA\nB 50 mm 6 cm 2 cm 5 cm 26.5 -2.5 A\n",
    "units in aligned titles": "name R1 [mm] R2 [mm] Z1 [mm] Z2 [mm] N I\n" + MM.replace(",", " "),
    "centre and size": "name,rc,zc,w,h,N,I\nA,0.03155,0,0.0131,0.02,100,1500\n"
    "B,0.055,0.035,0.01,0.03,26.5,-2.5\n",
    "diameters": "name,ID [mm],OD [mm],z [mm],length [mm],N,I\nA,50,76.2,0,20,100,1500\n"
    "B,100,120,35,30,26.5,-2.5\n",
    "D1 D2": "name,D1,D2,Z1,L (m),N,I\nA,0.05,0.0762,-0.01,0.02,100,1500\n"
    "B,0.1,0.12,0.02,0.03,26.5,-2.5\n",
    "ampere-turns": "name,R1,R2,Z1,Z2,N,NI [kA]\n"
    + ROWS.replace("1500", "150").replace("-2.5", "-0.06625"),
    "ampere-turns as a unit": "name,R1,R2,Z1,Z2,N,I [kA-turns]\n"
    + ROWS.replace("1500", "150").replace("-2.5", "-0.06625"),
    "consistent extras": HEADER.replace("\n", ",dz,NI\n")
    + ROWS.replace("1500", "1500,0.02,150000").replace("-2.5", "-2.5,0.03,-66.25"),
    "format version": "# format_version: 1\n" + CLEAN,
}


@pytest.mark.parametrize("way", SAME)
def test_reads_as_the_clean_file_without_a_word(read, way):
    assert read(SAME[way]) == (PARTS, [])


NOTED = {
    "unknown columns": (
        HEADER.replace("\n", ",colour,weight [kg]\n") + each_line(ROWS, "{},red,3"),
        "'colour', 'weight [kg]'",
    ),
    "ditto marks": (HEADER.replace("\n", ",remark\n") + each_line(ROWS, '{},"'), "'remark'"),
    "mass": (HEADER.replace("\n", ",m [kg]\n") + each_line(ROWS, "{},3"), "'m [kg]'"),
    "inductance": (HEADER.replace("\n", ",L [mH]\n") + each_line(ROWS, "{},3"), "'L [mH]'"),
    "conductor type": (HEADER.replace("\n", ",type\n") + each_line(ROWS, "{},NbTi"), "'type'"),
    "wire of a coil": (
        HEADER.replace("\n", ",wire diameter\n") + each_line(ROWS, "{},0.001"),
        "ignored",
    ),
    "row numbers": ("," + HEADER + "0," + ROWS.replace("B", "1,B"), "1 (no title)"),
    "numbered rows": ("#," + HEADER + "1," + ROWS.replace("B", "2,B"), "no title"),
    "resistance": (HEADER.replace("\n", ",R [mΩ]\n") + each_line(ROWS, "{},3"), "'R [mΩ]'"),
    "note like a name": (CLEAN + "Outer trim coil,,,,,,\n", "row 4"),
    "count under aligned text": (CLEAN.replace(",", " ") + "2 coils in all\n", "row 4"),
    "totals": (CLEAN + "Total,,,,,126.5,\n", "row 4: 'Total' is skipped"),
    "note with a number": (CLEAN + "Source: Smith, 2019\n", "row 4"),
    "row commented out": (CLEAN + "#C,1,2,3,4,5,6\n", "row 4"),
    "thousands by a clue": (CLEAN.replace("1500", '"1,500"'), "thousands"),
    "German thousands by a clue": (GERMAN.replace("1500", "1.500"), "thousands"),
    "value against its column": (
        "name,R1 [mm],R2 [mm],Z1 [mm],Z2 [mm],N,I\n" + MM.replace("38.1", "1.5 in"),
        "in mm",
    ),
}


@pytest.mark.parametrize("way", NOTED)
def test_reads_as_the_clean_file_with_one_notice(read, way):
    content, words = NOTED[way]
    parts, notices = read(content)
    assert parts == PARTS
    assert len(notices) == 1
    assert words in notices[0]


WHOLE = "name,R1,R2,Z1,Z2,N\n"
REFUSED = {
    "1,234": (WHOLE + 'A,1,2,0,1,"1,234"\n', "row 2, column 'N'", "1.234 or 1234"),
    "1,234 with tabs": (WHOLE.replace(",", "\t") + "A\t1\t2\t0\t1\t1,234\n", "1.234 or 1234"),
    "1.234 with semicolons": (WHOLE.replace(",", ";") + "A;1;2;0;1;1.234\n", "1.234 or 1234"),
    "1,234 among both marks": (WHOLE.replace(",", ";") + "A;1.5;2,5;0;1;1,234\n", "1.234 or 1234"),
    "a name is no clue": (WHOLE + '1.5,1,2,0,1,"1,234"\n', "1.234 or 1234"),
    "bad grouping": (CLEAN.replace("1500", '"1,50,0"'), "not a number"),
    "bare decimal commas": (HEADER + ROWS.replace(".", ","), "row 2", "row 3", "decimal comma"),
    "decimal comma into a remark": ("r,z,N,remark\n1,0,26,5,\n2,0,3,x\n", "row 2", "decimal comma"),
    "transposed": ("name,A,B\nR1,1,3\nR2,2,4\nZ1,0,0\nZ2,1,1\n", "transpose"),
    "two columns": (WHOLE.replace("N", "ri") + "A,1,2,0,1,1\n", "'R1' and 'ri'", "keep one"),
    "one title twice": (WHOLE.replace("N", "R1") + "A,1,2,0,1,1\n", "'R1' and 'R1'"),
    "radius and diameter": (WHOLE.replace("N", "D1") + "A,1,2,0,1,2\n", "'R1' and 'D1'"),
    "contradiction": (WHOLE.replace("N", "length") + "A,1,2,0,1,70\n", "row 2", "contradict"),
    "ampere-turns contradict": ("R1,R2,Z1,Z2,N,I,NI\n1,2,0,1,10,2,21\n", "contradict"),
    "wrong dimension": (
        CLEAN.replace("r_inner", "r_inner [kg]"),
        "column 'r_inner [kg]'",
        "length",
    ),
    "wrong dimension in a value": (
        CLEAN.replace("0.06", "6 A"),
        "row 3, column 'r_outer'",
        "length",
    ),
    "field as a height": ("R1,R2,z,H [A/m]\n1,2,0,1\n", "not a unit of length"),
    "newton-metres": (CLEAN.replace("0.06", "6 Nm"), "length"),
    "two lengths in a value": (CLEAN.replace("0.06", "1 ft 6 in"), "row 3"),
    "a tower of powers": (CLEAN.replace("0.06", "1 m**9**9**9"), "row 3"),
    "milli or mega": (CLEAN.replace("current", "I [ma]"), "mA or MA"),
    "MA among capitals": ("R [MM],Z [MM],I [MA]\n1,2,3\n", "mA or MA"),
    "title against unit row": ("R [mm],Z [mm]\ncm,mm\n1,2\n", "mm", "cm"),
    "units for some columns": (
        "name,R1 [mm],R2 [mm],Z1,Z2,N,I\n" + MM,
        "'Z1'",
        "'Z2'",
        "--length-unit",
    ),
    "units for some values": (CLEAN.replace("0.025", "25 mm"), "without a unit"),
    "units for some currents": (CLEAN.replace("1500", "1.5 kA"), "row 3, column 'current'"),
    "unit in a title": ("Coils on the mm grid\n" + HEADER + MM, "row 1", "--length-unit"),
    "unit in a note": (HEADER + MM + "Note: converted from inches\n", "row 4", "inches"),
    "blank turns": (CLEAN.replace("26.5", ""), "row 3, column 'turns'", "blank"),
    "dash for turns": (CLEAN.replace("26.5", "-"), "row 3, column 'turns'", "blank"),
    "blank current": (CLEAN.replace("1500", ""), "row 2, column 'current'", "blank"),
    "blank edge": (CLEAN.replace("0.06", ""), "row 3, column 'r_outer'", "blank"),
    "blank size": ("r,z,dr,dz\n1,0,,\n", "row 2, column 'dr'", "blank"),
    "blank strength": ("R1,R2,Z1,Z2,Br\n0,1,0,1,1.2\n0,1,2,3,\n", "row 3, column 'Br'"),
    "short row": (WHOLE + "A,1,2,3,100\n", "row 2, column 'N'"),
    "long row": (CLEAN + "C,1,2,3,4,5,6,7\n", "row 4", "8 cells"),
    "truncated last row": (CLEAN + "C,1", "row 4"),
    "last row with only a name": (CLEAN + "C,,,,,,\n", "row 4"),
    "last row to be decided": (CLEAN + "C,TBD,TBD,TBD,TBD,TBD,TBD\n", "row 4"),
    "aligned row to be decided": (
        (CLEAN + "C,TBD,TBD,TBD,TBD,TBD,TBD\n").replace(",", " "),
        "row 4",
    ),
    "long name to be decided": (CLEAN + "Outer trim coil,TBD,TBD,TBD,TBD,1,\n", "row 4"),
    "two tables": ("name,r,z,N\nC,1,2,3\n\n" + CLEAN, "row 2", "above the header"),
    "square metres": (CLEAN.replace("0.06", "60 m·m"), "not a unit of length"),
    "strength under another title": ("R1,R2,Z1,Z2,B0 [T]\n0,1,0,1,1.2\n", "'magnetization'"),
    "heading among rows": (CLEAN.replace("B,", "Outer coils\nB,"), "row 3", "#"),
    "row above the header": ("C,1,2,3,4,5,6\n" + CLEAN, "row 1", "above the header"),
    "name that starts with #": (CLEAN.replace("B,", "#2,"), "row 3", "quotes"),
    "spreadsheet error": (CLEAN.replace("-2.5", "#REF!"), "row 3, column 'current'"),
    "spreadsheet error first": ("r,z\n1,0\n#N/A,1\n", "row 3"),
    "full totals": (CLEAN + "Total,0.075,0.1,0.01,0.06,126.5,1497.5\n", "row 4", "sum"),
    "formula": (CLEAN.replace("0.06", "=B3+0.01"), "formula"),
    "date": (CLEAN.replace("26.5", "26.05.2024"), "row 3, column 'turns'"),
    "nan": (CLEAN.replace("26.5", "NaN"), "finite"),
    "overflow": (CLEAN.replace("0.06", "1e999"), "range"),
    "superscript": (CLEAN.replace("100", "10²"), "row 2, column 'turns'"),
    "misspelt": (CLEAN.replace("turns", "trns"), "column 'trns'", "did you mean 'turns'"),
    "misspelt with a unit": (CLEAN.replace("current", "curent [kA]"), "did you mean 'current'"),
    "d": ("d,length,N\n1,2,3\n", "column 'd'", "ambiguous"),
    "l beside both ends": (CLEAN.replace("current", "l"), "column 'l'", "ambiguous"),
    "thickness": ("R1,R2,z,thickness\n1,2,0,1\n", "radial", "axial"),
    "i numbers the rows": ("i,r,z\n1,1,0\n2,1,1\n", "column 'i'", "rename"),
    "sizes under unknown titles": ("r,z,a,b\n1,0,0.1,0.2\n", "'a', 'b'"),
    "no dz": ("name,r,z,dr\nA,1,0,0.1\n", "dz"),
    "no z_max": ("name,R1,R2,Z1\nA,1,2,0\n", "z_max"),
    "negative size": ("r,z,dr,dz\n1,0,-0.1,1\n", "column 'dr'", "negative"),
    "reversed": (CLEAN.replace("0.06", "0.04"), "row 3", "'B'", "r_outer"),
    "magnet and winding": ("R1,R2,Z1,Z2,N,Br\n0,1,0,1,50,1.2\n", "both"),
    "remanence in bare mT": ("R1,R2,Z1,Z2,Br\n0,1,0,1,1200\n", "mT"),
    "magnetization in gauss": ("R1,R2,Z1,Z2,M [G]\n0,1,0,1,950\n", "'G'"),
    "density": ("R1,R2,Z1,Z2,density\n1,2,0,1,biter\n", "did you mean 'bitter'"),
    "kind": ("kind,r,z\nlop,1,0\n", "did you mean 'loop'"),
    "no header": (ROWS, "no header"),
    "no rows": (HEADER, "no rows"),
    "empty": ("\n", "empty"),
    "binary": (b"\x89PNG\r\n\x1a\n\x00\x00", "not a text file"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(100), "xlsx"),
    "newer version": ("# format_version: 2\n" + CLEAN, "version 2", "upgrade"),
}


@pytest.mark.parametrize("way", REFUSED)
def test_is_refused_with_place_and_cause(refusal, way):
    content, *words = REFUSED[way]
    message = refusal(content)
    assert [word for word in words if word not in message] == [], message


def test_all_errors_come_at_once(refusal):
    message = refusal(
        "name,R1,R2,Z1,Z2,trns,I\nA,x,2,0,y,1,1\nB,3,2,0,1,1,1\nC,1,2,0,1,1,\nD,1,2,0,1,1,1,1\n"
    )
    assert message.startswith("6 errors")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8", ("线圈", "ملف 🧲")),
        ("utf-16", ("Катушка", "コイル")),
        ("cp1252", ("Spule außen", "Bobine d’été")),
        ("cp1252", ("Ä", "Größe ½")),
        ("cp1250", ("Cewka główna", "Cívka vnější")),
        ("cp1251", ("Катушка 1", "Соленоид")),
        ("cp1253", ("Πηνίο ένα", "Μαγνήτης")),
        ("cp932", ("コイル一", "ソレノイド")),
        ("cp949", ("코일 하나", "솔레노이드")),
        ("gbk", ("线圈一", "中心螺线管")),
    ],
)
def test_names_in_any_script(read, encoding, names):
    text = CLEAN.replace("A,", names[0] + ",").replace("B,", names[1] + ",")
    parts, notices = read(text.encode(encoding))
    assert tuple(part.name for part in parts) == names
    assert bool(notices) == (not encoding.startswith("utf"))


def test_a_stray_windows_byte_in_utf8(read):
    parts, _ = read(CLEAN.replace("A,", "Größe,").encode().replace(b"B,", b"\xe9t\xe9,"))
    assert [part.name for part in parts] == ["Größe", "été"]


@pytest.mark.parametrize(
    "name", ["Coil #2", "A#3", "Coil # 2", '"#2"', '"a, b"', "1e3", "007", "N", "-"]
)
def test_awkward_names_stay_text(read, name):
    assert read(CLEAN.replace("B,", name + ","))[0][1].name == name.strip('"')


def test_aligned_text_with_spaces_in_names_and_gaps(read):
    parts, _ = read(
        "name      inner radius  outer radius    z1    z2  turns    Br\n"
        "--------  ------------  ------------  ----  ----  -----  ----\n"
        "Coil 1               1             2     0     1    100\n"
        "Magnet 2             0           0.5     2     3          1.2\n"
    )
    assert parts == (
        Coil(1, 2, 0, 1, 100, name="Coil 1"),
        Magnet(0, 0.5, 2, 3, 1.2 / MU0, "Magnet 2"),
    )


def test_single_spaces_in_a_name_need_no_quotes_unless_it_has_a_number(read, refusal):
    spaced = CLEAN.replace(",", " ")
    assert read(spaced.replace("B ", "Outer coil "))[0][1].name == "Outer coil"
    assert "quotes" in refusal(spaced.replace("B ", "Coil 2 "))


def test_every_kind_of_part_in_one_table(read):
    parts, notices = read(
        "name,R1,R2,Z1,Z2,radius,wire_diameter,z,pitch,N,I,density,magnetization\n"
        "plate,1,2,0,0,,,,,3,4,Bitter,\n"
        "ring,1,2,5,6,,,,,,,,1e6\n"
        "wire,,,,,3,0.002,1,0.003,7,2,,\n"
    )
    assert notices == []
    assert parts == (
        Coil(1, 2, 0, 0, 3, 4, "bitter", "plate"),
        Magnet(1, 2, 5, 6, 1e6, "ring"),
        RoundWire(3, 0.001, 1, 7, 0.003, 2, "wire"),
    )


@pytest.mark.parametrize(
    ("title", "value", "magnetization"),
    [
        ("M [kA/m]", "955", 955e3),
        ("magnetization_kA_m", "955", 955e3),
        ("Br", "1.2", 1.2 / MU0),
        ("BR [MT]", "1200", 1.2 / MU0),
        ("remanence", "12 kG", 1.2 / MU0),
        ("magnetization", "1.2 T", 1.2 / MU0),
    ],
)
def test_strength_of_a_magnet(read, title, value, magnetization):
    assert read(f"OD,length,{title}\n2,1,{value}\n") == (
        (Magnet(0, 1, -0.5, 0.5, magnetization),),
        [],
    )


@pytest.mark.parametrize(
    ("content", "part"),
    [
        ("r,z\n1,2", Coil.loop(1, 2)),
        ("diameter,length\n1,2", Coil.solenoid(0.5, -1, 1)),
        ("R1,R2,z\n1,2,3", Coil.disk(1, 2, 3)),
        ("R1,R2,L\n1,2,3", Coil(1, 2, -1.5, 1.5)),
        ("R1,R2,Z1,Z2,M\n1,2,3,4,5", Magnet(1, 2, 3, 4, 5)),
        ("R1,R2,Z1,Z2,N\n1,2,3,4,", Coil(1, 2, 3, 4)),
        ("R1;R2;Z1;Z2\n1,125;2;3;4", Coil(1.125, 2, 3, 4)),
        ("R1,R2,Z1,Z2\n100,200,3,4", Coil(100, 200, 3, 4)),
    ],
)
def test_what_is_assumed_is_said(read, content, part):
    parts, notices = read(content)
    assert parts == (part,)
    assert notices


def test_a_kind_says_which_sizes_are_zero(read):
    parts, notices = read("kind,r,z,dr,dz\nloop,1,0,,\nsheet,2,0,,1\nbitter disk,4,0,1,\n")
    assert parts == (
        Coil.loop(1),
        Coil.solenoid(2, -0.5, 0.5),
        Coil.disk(3.5, 4.5, density="bitter"),
    )
    assert notices == []


def test_length_unit_serves_bare_lengths_only(read):
    assert read("Dimensions in mm\n" + HEADER + MM, length_unit="mm") == (PARTS, [])
    parts, notices = read(
        HEADER.replace("r_inner", "R1 [cm]") + MM.replace("A,25", "A,2.5").replace("B,50", "B,5"),
        length_unit="mm",
    )
    assert parts == PARTS
    assert "lengths in cm" in notices[0]


def test_prose_that_states_no_unit_is_left_alone(read):
    assert read("# wound with 2 mm wire at 50 A/mm2\n" + CLEAN) == (PARTS, [])
    assert read("# converted from mm to metres\n" + CLEAN) == (PARTS, [])


def test_centres_and_sizes_of_touching_coils_give_one_edge(read):
    (inner, outer), notices = read("r,z,dr,dz\n0.2,0,0.2,1\n0.35,0,0.1,1\n")
    assert inner.r_outer == outer.r_inner == 0.3
    assert notices == []


def test_overlaps_and_repeated_names_get_notices(read):
    _, notices = read("name,R1,R2,Z1,Z2\nA,1,2,0,1\nA,1.5,3,0,1\n")
    assert "named 'A'" in notices[0]
    assert "overlap" in notices[1]
    assert "'A' and 'A#2'" in notices[1]


def test_blanks_within_titles_do_not_split_a_header_that_tabs_fit():
    lines, at, separator = split_text(
        "L\tM per foot [uH]\n1\t25\n", lambda name, _: len(name) == 1, 9
    )
    assert (separator, list(lines[at].cells)) == ("\t", ["L", "M per foot [uH]"])

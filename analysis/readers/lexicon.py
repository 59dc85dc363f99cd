"""The words of column headings, in the languages of lab reports."""

# Each idea in English, French, German, Spanish, Portuguese and Italian, then in other languages.
IDEAS = {
    "sample": """sample samples specimen piece slab block load termination dut échantillon charge
        proben prüfling abschluss muestra pieza carga amostra peça campione carico provino monster
        próbka próbki vzorek vzorku numune sampel образец образца нагрузка
        样品 试样 负载 試料 시료""",
    "probe": """probe carriage slider sonde chariot sonden schlitten sonda carro sondy зонд зонда
        探针""",
    "material": "material dielectric matériau matière werkstoff materiale материал 材料",
    "temperature": "temperature temp temperatur temperatura температура 温度",
    "length": """length len thickness thk longueur épaisseur länge laenge dicke longitud largo
        espesor grosor comprimento espessura lunghezza spessore lengte dikte grubość długość
        tloušťka délka kalınlık uzunluk tebal panjang длина толщина 长度 厚度 長さ 厚さ 두께""",
    "frequency": """frequency freq stimulus wavemeter fréquence frequenz frecuencia frec frequência
        frequenza frequentie częstotliwość frekvence frekans frekuensi частота
        频率 周波数 주파수""",
    "position": """position positions pos distance location loc displacement scale ruler vernier
        micrometer abscisse ort lage abstand weg posición distancia desplazamiento posição posizione
        distanza positie położenie poloha konum konumu posisi положение координата расстояние 位置
        위치""",
    "potentiometer": """potentiometer pot wiper potentiomètre poti potenciómetro potenziometro
        потенциометр 电位器""",
    "minimum": """minimum minima minimums minimal min null nulls node nodes dip trough valley low
        lowest noeud nœud knoten mínimo mínimos mínima minimi nodo minimale minimales minimaler
        minimalne минимум минимума мин узел 最小 极小 波节 極小 최소""",
    "maximum": """maximum maxima maximums maximal max peak crest antinode high highest ventre bauch
        vientre máximo máximos massimo massima massimi maximale maximales maximaler maks maksimum
        maksymalne максимум максимума макс пучность 最大 极大 波腹 極大 최대""",
    "level": """voltage detector detected det current signal output out response amplitude level
        intensity deflection diode crystal rectified meter voltmeter ammeter microammeter
        milliammeter galvanometer multimeter dmm lockin tension courant détecteur intensité spannung
        strom stärke ausschlag detektor dioden pegel voltaje corriente intensidad señal tensão
        corrente sinal tensione segnale rivelatore spanning stroom napięcie prąd napětí proud
        gerilim akım tegangan arus напряжение ток детектора сигнал 电压 电流 检波 電圧 電流 전압""",
    "power": "power puissance leistung potencia potenza мощность 功率",
    "vswr": """vswr swr roe roev roet coe ros tos swv welligkeit welligkeitsfaktor anpassungsfaktor
        stehwellenverhältnis stehwellenverhaeltnis wfs psv čsv ксв kсв ксвн ксх кбв 驻波比 驻波系数
        驻波比ρ 定在波比 정재파비""",
    "left": """left lhs xl before below lower gauche avant links linke linker izquierda izquierdo
        izq antes esquerda sinistra слева левая 左""",
    "right": """right rhs xr after above upper droite après rechts rechte rechter derecha derecho
        después direita depois destra справа правая 右""",
    "twice": "twice double doubled doppelte doppeltes doble duplo doppio двойного 二倍",
    "width": """width δx δd δl δz dx deltax largeur breite ancho anchura largura larghezza ширина
        宽度""",
    "backing": "backing spacer shim",
    "plunger": """plunger piston sliding movable moving adjustable variable backshort kolben
        schieber kurzschlussschieber émbolo móvil deslizante pistão móvel pistone поршень поршня
        活塞""",
    "gap": "gap spalt",
    "short": "short shorted shorting corto cortocircuito curto kurzschluss",
    # Worked out from the readings, or of the guide: never a reading itself.
    "other": """shift difference diff spacing separation uncertainty error err std sd sigma σ δ ±
        cutoff cut fc wavelength λ λg guide waveguide holder theory theoretical expected predicted
        fit fitted modulation bandwidth step span bias supply repeller reflector beam noise
        décalage incertitude coupure verschiebung fehler grenzfrequenz
        incertidumbre corte""",
}
FILLERS = """of the at on for to and no nr id name number label type reading readings value measured
    point points side edge flank equal successive travel setting offset operating source generator
    sensor gunn klystron inverse reciprocal direct dc rms wave unitless dimensionless de du des la
    le au à nom valeur lecture mesure der die das wert messwert flanke wellen del el nombre valor
    lectura punto lado do da leitura di della lettura показание показания номер 读数 值 点 编号"""
ORDINALS = """first premier erstes primer primeiro primo; second next adjacent ii deuxième zweites
    segundo secondo; third iii troisième drittes tercer terceiro terzo; fourth iv quatrième viertes
    cuarto quarto; fifth; sixth"""
# What a letter stands for, if no word says more.
SYMBOLS = {"position": "xyz", "level": "vuie", "power": "p", "frequency": "fν", "vswr": "s"}
SYMBOLS |= {"length": "ldt"}
LEVEL_RATIO = r"\(?\b[vuie]? ?(?:max ?/ ?[vuie]? ?min|min ?/ ?[vuie]? ?max)\b\)?"
_AFTER_MINIMUM, _BEFORE_UNIT = r"(?:(?<=minimum )|(?<=min ))", r"(?=\W+[mc]m\b)"
# Patterns of folded text, and the word that each amounts to.
PHRASES = {
    "twice": r"[-+]?\b3 ?d ?b|half.power|\b2 ?(?:[x×*·] ?[vuip]?|[vuip]) ?min\b|\b2min\b",
    "vswr": r"(voltage )?standing.wave ratio|(taux|rapport) d.ondes? stationnaires?"
    r"|(relacion|razon|razao|rapporto|coeficiente|taxa) d[ei'’] ?ond[ae]s? e?sta[cz]ionari[ae]s?"
    r"|коэффициент стоячеи волны|matching factor|\b(r\.o\.[es]|t\.o\.s|(v\.)?s\.w\.r)\b"
    rf"|(?<=[sv]wr)\^?[-−]1|(sqrt|√) ?{LEVEL_RATIO}",
    "plunger": r"court.circuit mobile|back.short|tun(ing|able) short"
    r"|\bshort (?:circuit )?(?=position|offset|setting|travel|distance)|position of (the )?short",
    "backing": r"air (gap )?behind( the)?( sample)?|air backing",
    "antinode": r"anti.node",
    "lockin": r"lock.in",
    "deltax": r"delta [xdlz]\b",
    "left": r"\bx l\b|\blow\b(?=.*\b[mc]m\b)",
    "right": r"\bx r\b|\bhigh\b(?=.*\b[mc]m\b)",
    "level": r"\b[aα](?=max|min)",
    "x": r"^[mnp] ?(?=\d\b)|^(?=side [12ab]\b)",
    "of": r"\bfrom (the )?(load|sample|short)\b",
    "3": rf"{_AFTER_MINIMUM}c{_BEFORE_UNIT}",
    "2": rf"{_AFTER_MINIMUM}b{_BEFORE_UNIT}|(?<=\b[xzdl])(''|′′|\x22|\+)|(?<=side )b\b"
    rf"|(?<=\b[xzd] )b{_BEFORE_UNIT}",
    "1": rf"{_AFTER_MINIMUM}[ai]{_BEFORE_UNIT}|(?<=\b[xzdl])('|′|[-−](?= ?[(\[/]))|(?<=side )a\b"
    rf"|(?<=\b[xzd] )a{_BEFORE_UNIT}",
}
# Of a complex number.
PARTS = {
    "re": "r re real realteil réel réelle reale",
    "im": "i im imag imaginary imaginärteil imaginaire imaginaria immaginaria",
    "mag": "m mg mag magn magnitude abs linmag logmag amplitude amp betrag module módulo magnitud",
    "phase": "p phase ph pha ang angle arg argument winkel fase ángulo",
    "": "part partie parte of de von",
}
WAVE_NAMES = {"s11": r"refle[cxk]t?ion", "s21": r"transmiss?ion(?!.?line)"}
SHORT = """short circuit, shorted, short only, short alone, bare short, reference short, short ref,
    short plate, shorting plate, metal plate, metal, plate, sc, s/c, reference, ref, empty,
    empty guide, empty waveguide, empty line, no sample, without sample, without dielectric,
    court-circuit, cc, sans échantillon, à vide, vide, kurzschluss, ks, leer, ohne probe, referenz,
    corto, cortocircuito, sin muestra, vacío, referencia, curto, curto-circuito, sem amostra,
    senza campione, vuoto, riferimento, kortsluiting, zwarcie, zkrat, kısa devre, hubung singkat,
    кз, короткое замыкание, без образца, 短路, 短路板, 短絡, 단락, short"""
UNITS = {
    **{"deg": "degree degrees degres grad grados graus gradi", "rad": "radians"},
    **{"%": "percent", "": "ratio linear lin"},
    **{"in": "inches", "mil": "mils", "um": "micron microns мкм", "mm": "мм", "cm": "cms см"},
    **{"ghz": "ггц", "mhz": "мгц", "db": "dbv дб", "v": "volt volts vpp в", "c": "°c celsius"},
    **{"mv": "millivolts mvpp мв", "ua": "microamps мка", "ma": "milliamps ма", "k": "kelvin"},
    **{"f": "°f fahrenheit", "div": "divs divisions skt au arb counts дел"},
}
EMPTY = """empty, empty cavity, empty resonator, no sample, without sample, reference, ref, vide,
    à vide, leer, ohne probe, vacío, vacía, sin muestra, vazio, vuoto, пустой, без образца, 空腔"""
# Whole headings of the columns that label a run.
RUN_LABELS = {
    "operator": """operator user observer student measuredby opérateur bediener prüfer bearbeiter
        operador operatore оператор 操作员""",
    "note": """note notes comment comments remark remarks remarque remarques commentaire notiz
        notizen bemerkung bemerkungen anmerkung kommentar nota notas comentario comentarios
        observaciones observações примечание 备注 備考""",
}
DITTOS = ('"', "”", "“", "„", "″", "〃", "do", "-do-", "ditto", "dito", "idem", "-//-", '-"-')

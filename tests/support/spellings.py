"""Spellings of places as people write them (model-labelled), under the name that is shipped."""

SPELLINGS = {
    "Yatta": "Yatta|Yata|يطا|يطّا|YATTA|يطة",
    "Dura": "Dura|Doura|دورا",
    "Al Birah": "Al-Bireh|El Bira|El-Bireh|Albireh|البيرة|البيره|بيرة",
    "Bayt Lahya": "Beit Lahia|Beit Lahiya|Bait Lahya|بيت لاهيا",
    "Bani Na'im": "Bani Na'im|Bani Naim|Bani Na’eem|Beni Naim|بني نعيم",
    "Qabatiyah": "Qabatiya|Qabatia|Kabatiya|Qabatya|قباطية|قباطيا",
    "Tulkarm": "Tulkarem|Toulkarem|Tul Karm|Tulkaram|طول كرم",
    "Khan Yunis": "Khan Younis|Khanyounis|Khan Yunus|خانيونس",
    "Baytunya": "Beitunia|Beituniya|Betunia|Bitunya",
    "Abu Dis": "Abu Dis|Abu Dees|Abou Dis|ابو ديس|أبوديس",
    "Az Zahiriyah": "Adh-Dhahiriya|Al-Dhahiriya|Dhahiriya|Al Thahiriya|Dahriyeh|الظاهرية",
    "As Samu'": "As-Samu|Al Samou|Samu|Es Samu'|السموع",
    "Deir al-Balah": "Deir el-Balah|Dayr al Balah|Deir Albalah|Der El Balah",
    "An Nusayrat": "Nuseirat|Al-Nuseirat|Nusairat",
    "Al Burayj": "Bureij|Al-Bureij|El Buraij",
    "Bayt Sahur": "Beit Sahour|Bait Sahur|Beit Sahoor",
    "Bayt Ummar": "Beit Ummar|Beit Omar|Beit Ommar|بيت امر",
    "Idhna": "Idna|Ithna|اذنا",
    "Tarqumya": "Tarqumiya|Tarqumia|Tarkumiya",
    "Sa'ir": "Sa'ir|Sair|Si'ir",
    "Ya'bad": "Yabad|Ya'bad|Yaabad",
    "Bir Zayt": "Birzeit|Bir Zeit|Beer Zeit",
    "Huwwarah": "Huwara|Hawara|Howara",
    "Sabastiyah": "Sebastia|Sabastiya|Sabastia",
    "Az Zababidah": "Zababdeh|Az-Zababida|Al Zababdeh",
    "Kafr Qaddum": "Kufr Qaddoum|Kafr Kadum|Kufur Qaddum",
    "Turmus'ayya": "Turmus Ayya|Turmusaya|ترمس عيا",
    "Ni'lin": "Nilin|Ni'lin|Naalin",
    "Asirah ash Shamaliyah": "Asira ash-Shamaliya|Asira al-Shamaliya|Aseera Shamaliyeh",
    "Ayn Yabrud": "Ein Yabrud|Ain Yabroud",
    "Al 'Awja": "Al-Auja|Auja|العوجا",
    "Maythalun": "Meithalun|Maithaloun",
    "Battir": "Battir|Bateer|بتير",
    "Jericho": "Ariha|Areeha|اريحا|أَرِيحَا",
    "Jerusalem": "Al-Quds|East Jerusalem|القدس",
    "Qalqilya": "Qalqilia|Kalkilya|Qalqiliyah|قلقيليا",
}
CASES = [(typed, name) for name, spellings in SPELLINGS.items() for typed in spellings.split("|")]
ELSEWHERE = (
    "Amman|Haifa|Jaffa|Acre|Nazareth|Irbid|Aqaba|Cairo|Beirut|Muscat|London|Paris|Eilat|Lod|Ramla|"
    "Beersheba|Tiberias|Safad|Salt|Karak|Madaba|Zarqa|Sidon|Dubai|Doha|Tuqu|Silwan|عمان|حيفا|يافا"
).split("|")

using System.Globalization;
using System.Text;

namespace Centile.Anatomy;

/// <summary>
/// One spelling for text that looks the same: marks split from their letters as in Unicode's form D, and variants of
/// width, space and dash made plain. <see cref="string.Normalize()"/> does nothing in a process without ICU.
/// </summary>
internal static class UnicodeSpelling
{
    // Hangul syllables are numbered by their initial, vowel and final (The Unicode Standard, section 3.12).
    private const int Vowels = 21;
    private const int Finals = 28;

    /// <summary>For each mark, its Latin, Greek, Cyrillic and kana letters, each before its base.</summary>
    private static readonly (char Mark, string Pairs)[] Marked =
    [
        ('\u0300', "ÀAÈEÌIÒOÙUàaèeìiòoùuǛÜǜüǸNǹnЀЕЍИѐеѝиḔĒḕēṐŌṑōẀWẁwẦÂầâẰĂằăỀÊềêỒÔồôỜƠờơỪƯừưỲYỳy"),
        ('\u0301', "ÁAÉEÍIÓOÚUÝYáaéeíióoúuýyĆCćcĹLĺlŃNńnŔRŕrŚSśsŹZźzǗÜǘüǴGǵgǺÅǻåǼÆǽæǾØǿøΆΑΈΕΉΗΊΙΌΟΎΥΏΩΐϊάαέε"),
        ('\u0301', "ήηίιΰϋόούυώωϓϒЃГЌКѓгќкḈÇḉçḖĒḗēḮÏḯïḰKḱkḾMḿmṌÕṍõṒŌṓōṔPṕpṸŨṹũẂWẃwẤÂấâẮĂắăẾÊếêỐÔốôỚƠớơỨƯứư"),
        ('\u0302', "ÂAÊEÎIÔOÛUâaêeîiôoûuĈCĉcĜGĝgĤHĥhĴJĵjŜSŝsŴWŵwŶYŷyẐZẑzẬẠậạỆẸệẹỘỌộọ"),
        ('\u0303', "ÃAÑNÕOãañnõoĨIĩiŨUũuṼVṽvẪÂẫâẴĂẵăẼEẽeỄÊễêỖÔỗôỠƠỡơỮƯữưỸYỹy"),
        ('\u0304', "ĀAāaĒEēeĪIīiŌOōoŪUūuǕÜǖüǞÄǟäǠȦǡȧǢÆǣæǬǪǭǫȪÖȫöȬÕȭõȰȮȱȯȲYȳyӢИӣиӮУӯуḠGḡgḸḶḹḷṜṚṝṛ"),
        ('\u0306', "ĂAăaĔEĕeĞGğgĬIĭiŎOŏoŬUŭuЎУЙИйиўуӁЖӂжӐАӑаӖЕӗеḜȨḝȩẶẠặạ"),
        ('\u0307', "ĊCċcĖEėeĠGġgİIŻZżzȦAȧaȮOȯoḂBḃbḊDḋdḞFḟfḢHḣhṀMṁmṄNṅnṖPṗpṘRṙrṠSṡsṤŚṥśṦŠṧšṨṢṩṣṪTṫtẆWẇwẊXẋxẎY"),
        ('\u0307', "ẏyẛſ"),
        ('\u0308', "ÄAËEÏIÖOÜUäaëeïiöoüuÿyŸYΪΙΫΥϊιϋυϔϒЁЕЇІёеїіӒАӓаӚӘӛәӜЖӝжӞЗӟзӤИӥиӦОӧоӪӨӫөӬЭӭэӰУӱуӴЧӵчӸЫӹыḦH"),
        ('\u0308', "ḧhṎÕṏõṺŪṻūẄWẅwẌXẍxẗt"),
        ('\u0309', "ẢAảaẨÂẩâẲĂẳăẺEẻeỂÊểêỈIỉiỎOỏoỔÔổôỞƠởơỦUủuỬƯửưỶYỷy"),
        ('\u030A', "ÅAåaŮUůuẘwẙy"),
        ('\u030B', "ŐOőoŰUűuӲУӳу"),
        ('\u030C', "ČCčcĎDďdĚEěeĽLľlŇNňnŘRřrŠSšsŤTťtŽZžzǍAǎaǏIǐiǑOǒoǓUǔuǙÜǚüǦGǧgǨKǩkǮƷǯʒǰjȞHȟh"),
        ('\u030F', "ȀAȁaȄEȅeȈIȉiȌOȍoȐRȑrȔUȕuѶѴѷѵ"),
        ('\u0311', "ȂAȃaȆEȇeȊIȋiȎOȏoȒRȓrȖUȗu"),
        ('\u031B', "ƠOơoƯUưu"),
        ('\u0323', "ḄBḅbḌDḍdḤHḥhḲKḳkḶLḷlṂMṃmṆNṇnṚRṛrṢSṣsṬTṭtṾVṿvẈWẉwẒZẓzẠAạaẸEẹeỊIịiỌOọoỢƠợơỤUụuỰƯựưỴYỵy"),
        ('\u0324', "ṲUṳu"),
        ('\u0325', "ḀAḁa"),
        ('\u0326', "ȘSșsȚTțt"),
        ('\u0327', "ÇCçcĢGģgĶKķkĻLļlŅNņnŖRŗrŞSşsŢTţtȨEȩeḐDḑdḨHḩh"),
        ('\u0328', "ĄAąaĘEęeĮIįiŲUųuǪOǫo"),
        ('\u032D', "ḒDḓdḘEḙeḼLḽlṊNṋnṰTṱtṶUṷu"),
        ('\u032E', "ḪHḫh"),
        ('\u0330', "ḚEḛeḬIḭiṴUṵu"),
        ('\u0331', "ḆBḇbḎDḏdḴKḵkḺLḻlṈNṉnṞRṟrṮTṯtẔZẕzẖh"),
        ('\u3099', "がかぎきぐくげけごこざさじしずすぜせぞそだたぢちづつでてどとばはびひぶふべへぼほゔうゞゝ"),
        ('\u3099', "ガカギキグクゲケゴコザサジシズスゼセゾソダタヂチヅツデテドトバハビヒブフベヘボホヴウヷワ"),
        ('\u3099', "ヸヰヹヱヺヲヾヽ"),
        ('\u309A', "ぱはぴひぷふぺへぽほパハピヒプフペヘポホ"),
    ];

    private static readonly Dictionary<char, (char Base, char Mark)> Parts = Marked
        .SelectMany(row => row.Pairs.Chunk(2), (row, pair) => (Letter: pair[0], Base: pair[1], row.Mark))
        .ToDictionary(entry => entry.Letter, entry => (entry.Base, entry.Mark));

    public static string Of(string text)
    {
        if (Ascii.IsValid(text))
            return text;
        List<char> letters = [];
        foreach (char letter in text)
            Append(Plain(letter), letters);
        return new([.. letters]);
    }

    private static char Plain(char letter) =>
        letter switch
        {
            >= '\uFF01' and <= '\uFF5E' => (char)(letter - '\uFF01' + '!'), // Full width
            '\u00B5' => '\u03BC', // Micro
            '\u2126' => '\u03A9', // Ohm
            '\u212A' => 'K', // Kelvin
            '\u212B' => '\u00C5', // Ångström
            '\u2212' => '-', // Minus
            '\u2018' or '\u2019' => '\'',
            _ when char.GetUnicodeCategory(letter) == UnicodeCategory.DashPunctuation => '-',
            _ when char.IsWhiteSpace(letter) => ' ',
            _ => letter,
        };

    private static void Append(char letter, List<char> letters)
    {
        if (Parts.TryGetValue(letter, out (char Base, char Mark) parts))
        {
            Append(parts.Base, letters);
            Append(parts.Mark, letters);
        }
        else if (letter is >= '\uAC00' and <= '\uD7A3')
        {
            int index = letter - '\uAC00';
            letters.Add((char)('\u1100' + index / (Vowels * Finals)));
            letters.Add((char)('\u1161' + index / Finals % Vowels));
            if (index % Finals > 0)
                letters.Add((char)('\u11A7' + index % Finals));
        }
        else if (char.GetUnicodeCategory(letter) != UnicodeCategory.Format)
        {
            // The marks of one letter are sorted, since they may be typed in any order.
            int at = letters.Count;
            while (IsMark(letter) && at > 0 && IsMark(letters[at - 1]) && letters[at - 1] > letter)
                at--;
            letters.Insert(at, letter);
        }
    }

    private static bool IsMark(char letter) => char.GetUnicodeCategory(letter) == UnicodeCategory.NonSpacingMark;
}

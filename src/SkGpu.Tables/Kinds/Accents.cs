using System.Text;

namespace SkGpu.Tables;

/// <summary>
/// Joins the letters of European alphabets with their accents, which macOS keeps apart in the names of files and folders.
/// <see cref="string.Normalize()"/> does nothing in a program that runs without ICU, as the command does.
/// </summary>
internal static class Accents
{
    public static string Compose(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange('\u0300', '\u036F'))
            return text;
        var composed = new StringBuilder(text.Length);
        foreach (char next in text)
        {
            (string plain, string accented) = LettersWith(next);
            if (composed.Length > 0 && plain.IndexOf(composed[^1], StringComparison.Ordinal) is >= 0 and int letter)
                composed[^1] = accented[letter];
            else
                composed.Append(next);
        }
        return composed.ToString();
    }

    /// <summary>From Unicode's canonical decompositions of Latin, Greek and Cyrillic letters.</summary>
    private static (string Plain, string Accented) LettersWith(char accent) => accent switch
    {
        '\u0300' => ("AEIOUaeiouЕИеи", "ÀÈÌÒÙàèìòùЀЍѐѝ"),
        '\u0301' => ("AEIOUYaeiouyCcLlNnRrSsZzΑΕΗΙΟΥΩϊαεηιϋουωГКгк", "ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźΆΈΉΊΌΎΏΐάέήίΰόύώЃЌѓќ"),
        '\u0302' => ("AEIOUaeiouCcGgHhJjSsWwYy", "ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷ"),
        '\u0303' => ("ANOanoIiUu", "ÃÑÕãñõĨĩŨũ"),
        '\u0304' => ("AaEeIiOoUu", "ĀāĒēĪīŌōŪū"),
        '\u0306' => ("AaEeGgIiOoUuУИиу", "ĂăĔĕĞğĬĭŎŏŬŭЎЙйў"),
        '\u0307' => ("CcEeGgIZz", "ĊċĖėĠġİŻż"),
        '\u0308' => ("AEIOUaeiouyYΙΥιυЕІеі", "ÄËÏÖÜäëïöüÿŸΪΫϊϋЁЇёї"),
        '\u030A' => ("AaUu", "ÅåŮů"),
        '\u030B' => ("OoUu", "ŐőŰű"),
        '\u030C' => ("CcDdEeLlNnRrSsTtZz", "ČčĎďĚěĽľŇňŘřŠšŤťŽž"),
        '\u0326' => ("SsTt", "ȘșȚț"),
        '\u0327' => ("CcGgKkLlNnRrSsTt", "ÇçĢģĶķĻļŅņŖŗŞşŢţ"),
        '\u0328' => ("AaEeIiUu", "ĄąĘęĮįŲų"),
        _ => ("", ""),
    };
}

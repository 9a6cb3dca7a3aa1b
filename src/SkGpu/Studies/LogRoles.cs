using System.Globalization;

namespace SkGpu.Studies;

/// <summary>What a run log says of its own columns, in the cells log_inputs and log_outputs. Neither needs quotes.</summary>
/// <param name="Kinds">One for each input.</param>
/// <param name="Responses">How many there are.</param>
/// <param name="Differentiated">The inputs by which the first response has a derivative.</param>
/// <param name="SharesSeeds">Whether the study has common random numbers.</param>
internal sealed record LogRoles(InputKind[] Kinds, int Responses, int[] Differentiated, bool SharesSeeds)
{
    public const string InputsColumn = "log_inputs", OutputsColumn = "log_outputs";

    private const string Response = "y", Derivative = "dy/dx", Common = "crn";

    private static readonly InputKind[] Plain =
        [InputKind.Real, InputKind.Integer, InputKind.Log, InputKind.LogInteger, InputKind.Boolean];

    /// <summary>A word for each input: "integer real category:fifo|lifo". Levels are percent-encoded.</summary>
    public string Inputs => field ??= string.Join(' ', Kinds.Select(Word));

    /// <summary>"y y dy/dx2" is two responses, and the first one's derivative by the second input.</summary>
    public string Outputs => field ??= string.Join(' ',
    [
        .. Enumerable.Repeat(Response, Responses),
        .. Differentiated.Select(input => $"{Derivative}{input + 1}"),
        .. Enumerable.Repeat(Common, SharesSeeds ? 1 : 0),
    ]);

    /// <summary>Null unless both cells are as a study writes them.</summary>
    public static LogRoles? Parse(string inputs, string outputs)
    {
        string[] words = outputs.Split(' ');
        try
        {
            InputKind[] kinds = Array.ConvertAll(inputs.Split(' '), Kind);
            int[] differentiated =
                [.. Enumerable.Range(0, kinds.Length).Where(input => words.Contains($"{Derivative}{input + 1}"))];
            var roles = new LogRoles(kinds, words.Count(word => word == Response), differentiated, words.Contains(Common));
            return roles.Responses > 0 && roles.Outputs == outputs ? roles : null;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    private static string Word(InputKind kind) => Names.Of(kind.Form) + kind.Form switch
    {
        InputForm.Category => ":" + string.Join('|', kind.Levels.Select(Uri.EscapeDataString)),
        InputForm.List => ":" + string.Join('|', kind.Values.Select(value => value.ToString(CultureInfo.InvariantCulture))),
        _ => "",
    };

    private static InputKind Kind(string word) => word.Split(':', 2) switch
    {
        ["category", string levels] => InputKind.Category(levels.Split('|').Select(Uri.UnescapeDataString)),
        ["list", string values] => InputKind.OneOf(values.Split('|').Select(InputKind.Real.ValueOf)),
        _ => Array.Find(Plain, kind => Word(kind) == word) ?? throw new BadInputException($"'{word}' is no kind of input."),
    };
}

namespace SkGpu.Data;

internal static class ResponseNames
{
    /// <summary>The place of an output among the others. A name's case matters only where it must.</summary>
    public static int IndexOf(string response, IReadOnlyList<string> responses)
    {
        ArgumentNullException.ThrowIfNull(response);
        int[] alike = [.. Enumerable.Range(0, responses.Count)
            .Where(i => responses[i].Equals(response, StringComparison.OrdinalIgnoreCase))];
        return (alike.Length > 1 ? Array.FindAll(alike, i => responses[i] == response) : alike) is [int index]
            ? index
            : throw new BadInputException($"There is no model of '{response}'. The outputs are {string.Join(", ", responses)}.");
    }
}

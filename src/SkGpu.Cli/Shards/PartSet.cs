using SkGpu.Cli.Output;

namespace SkGpu.Cli.Shards;

/// <summary>Finds the parts of a result, and refuses them unless they are one whole job's.</summary>
internal static class PartSet
{
    private const int MostNamed = 5;

    /// <summary>In order. Their contents are checked when they are read.</summary>
    public static Part[] Find(string output)
    {
        string name = Path.GetFileName(output), folder = Path.GetDirectoryName(Path.GetFullPath(output)) ?? output;
        ShardPlace[] places = [.. Directory.EnumerateFiles(folder).Select(path => Part.PlaceOf(name, Path.GetFileName(path)))
            .OfType<ShardPlace>().OrderBy(place => place.Index)];
        string PathOf(ShardPlace place) => Part.PathOf(output, place.Index, place.Count);
        if (places.Length == 0)
        {
            throw new BadInputException($"{output}: there are no parts, such as {Part.PathOf(output, 0, 8)}. " +
                (File.Exists(output)
                    ? "The file itself is there, so they may have been merged and deleted."
                    : "Give the name that the shards had as -o."));
        }
        if (places.GroupBy(place => place.Count).OrderBy(split => split.Key).ToArray() is { Length: > 1 } splits)
        {
            throw new BadInputException("The parts are from jobs with different numbers of shards: " +
                $"{string.Join("; ", splits.Select(split => List(split.Select(PathOf))))}. Delete those that are out of date.");
        }

        int count = places[0].Count;
        var (parts, faults) = (new List<Part>(), new List<string>());
        foreach (ShardPlace place in places)
        {
            try
            {
                var part = Part.Open(PathOf(place));
                if ((part.Record.Index, part.Record.Count) != (place.Index, count))
                    throw new BadInputException($"{part.Path} holds shard {part.Record.Index}/{part.Record.Count}.");
                parts.Add(part);
            }
            catch (BadInputException fault)
            {
                faults.Add(fault.Message);
            }
        }
        if (faults.Count > MostNamed)
            faults = [.. faults.Take(MostNamed), $"{faults.Count - MostNamed:N0} more cannot be read."];
        int[] missing = [.. Enumerable.Range(0, count).Except(places.Select(place => place.Index))];
        if (missing.Length > 0)
            faults.Add($"{Are([.. missing.Select(index => PathOf(new(index, count)))])} missing.");
        if (Strangers(parts) is { } strangers)
            faults.Add(strangers);
        return faults.Count == 0
            ? [.. parts]
            : throw new BadInputException($"{string.Join(' ', faults)} Run the shards again: finished ones are skipped.");
    }

    /// <summary>The shards' warnings, each once. Their counts are of one shard's rows, so each says whose it is.</summary>
    public static IEnumerable<string> Warnings(Part[] parts)
    {
        IGrouping<string, int>[] all = [.. parts
            .SelectMany(part => (part.Record.Warnings ?? []).Select(text => (text, part.Record.Index)))
            .GroupBy(warning => warning.text, warning => warning.Index).OrderByDescending(shards => shards.Count())];
        foreach (IGrouping<string, int> shards in all.Take(2 * MostNamed))
        {
            yield return shards.Count() == parts.Length ? $"From every shard: {shards.Key}"
                : $"From {(shards.Count() == 1 ? "shard" : "shards")} {List(shards.Select(index => $"{index}"))}: {shards.Key}";
        }
        if (all.Length > 2 * MostNamed)
            yield return $"The shards' own output has {Text.Count(all.Length - 2 * MostNamed, "other warning")}.";
    }

    /// <summary>Devices of different kinds round differently.</summary>
    public static IEnumerable<string> MixedDevices(IEnumerable<string?> devices)
    {
        string[] kinds = [.. devices.OfType<string>().SelectMany(device => device.Split(','))
            .Select(device => device.Split(':')[0]).Distinct()];
        if (kinds.Length > 1)
            yield return $"The work ran on several kinds of device ({List(kinds)}), so last digits may differ from a single run.";
    }

    private static string? Strangers(List<Part> parts)
    {
        Part? usual = parts.GroupBy(part => (part.Record.Job.Digest, part.Record.Format)).MaxBy(job => job.Count())?.First();
        Part[] others = [.. parts.Where(part => !part.Record.IsOfSameJob(usual!.Record))];
        if (usual is null || others.Length == 0)
            return null;
        (string theirs, string its) = (others[0].Record.Job.Command, usual.Record.Job.Command);
        return $"{Are([.. others.Select(part => part.Path)])} from another job than {usual.Path}: " + (theirs == its
            ? "the command was the same, but an input file or the release of SkGpu was not."
            : $"'{theirs}', not '{its}'.");
    }

    private static string Are(string[] names) => $"{List(names)} {(names.Length == 1 ? "is" : "are")}";

    private static string List(IEnumerable<string> names)
    {
        string[] all = [.. names];
        return string.Join(", ", all.Take(MostNamed)) + (all.Length > MostNamed ? $" and {all.Length - MostNamed:N0} more" : "");
    }
}

using SkGpu.Storage;

namespace SkGpu.Tables;

/// <summary>A file, a pipe, or "-" for standard input, opened as a table according to what it holds.</summary>
internal sealed class InputFile(string path, TableFormat format) : IDisposable
{
    // What stands in for the file from the second opening on: the bytes of a pipe, or the text of a sheet.
    private FileStream? copy;
    private SheetText? sheet;

    public string Name { get; } = path == "-" ? "standard input" : path;

    /// <summary>Whether it is to hold runs, and not points.</summary>
    public bool HoldsRuns { get; init; }

    /// <summary>What is known of its columns, if it is to hold points.</summary>
    public PointLayout? Points { get; init; }

    /// <summary>Whether plain text from a pipe is to be given line by line, as it comes.</summary>
    public bool MayBeLive { get; init; }

    /// <summary>What to add to an error, where another sheet might have been meant.</summary>
    public string? OtherSheets => sheet?.OtherSheets;

    /// <summary>Whether it turned out to be something that can be read only once.</summary>
    public bool IsPipe { get; private set; }

    /// <summary>An empty file that only this user can read, and that goes when it is closed.</summary>
    public static FileStream CreateTemporary() => TemporaryFiles.CreateScratch();

    public Table Open() => sheet is null ? Open(OpenStream(), CancellationToken.None) : OpenSheet(sheet);

    /// <summary>Keeps what comes from a pipe in a temporary file, so that it can be opened again.</summary>
    public Table OpenRepeatably(CancellationToken cancellation)
    {
        Stream stream = OpenStream();
        if (stream.CanSeek)
            return Open(stream, cancellation);
        copy = CopyToTemporary(stream, cancellation);
        return Open(OpenStream(), cancellation);
    }

    public void Dispose() => copy?.Dispose();

    private static Stream Seekable(Stream stream, CancellationToken cancellation) =>
        stream.CanSeek ? stream : CopyToTemporary(stream, cancellation);

    private static FileStream CopyToTemporary(Stream stream, CancellationToken cancellation)
    {
        FileStream temporary = CreateTemporary();
        try
        {
            // A read from a terminal or an idle pipe cannot be interrupted, so it is waited for instead.
            Task.Run(() => stream.CopyTo(temporary), cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
            stream.Dispose();
            temporary.Position = 0;
            return temporary;
        }
        catch
        {
            temporary.Dispose();
            throw;
        }
    }

    private Stream OpenStream()
    {
        format.Check();
        if (string.IsNullOrWhiteSpace(path))
            throw new BadInputException("A file name is empty.");
        if (path != "-" && Directory.Exists(path))
            throw new BadInputException($"{path}: this is a folder. Give the name of a file.");
        try
        {
            Stream stream = InputStreams.Open(copy?.Name ?? path);
            IsPipe |= !stream.CanSeek;
            return stream;
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or PathTooLongException
            or ArgumentException)
        {
            throw new BadInputException($"{path}: there is no such file.", error);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException($"{path}: permission to read it is denied.", error);
        }
    }

    private Table Open(Stream stream, CancellationToken cancellation)
    {
        try
        {
            stream = MayBeLive && !stream.CanSeek ? new LiveStream(stream) : stream;
            byte[] head = stream is LiveStream live ? live.Peek(64) : FramedStream.Peek(ref stream, 64);
            if (head is [0x1F, 0x8B, ..])
            {
                stream = new GunzipStream(Name, stream);
                head = FramedStream.Peek(ref stream, 64);
            }
            if (head.AsSpan().StartsWith(NpyHeader.Magic))
            {
                NpyHeader header = NpyHeader.Read(Name, stream);
                stream = header.IsFortranOrder ? Seekable(stream, cancellation) : stream;
                return new NpyTable(Name, header, stream) { RoundsSingles = HoldsRuns };
            }
            if (head.AsSpan().StartsWith("PK\u0003\u0004"u8))
            {
                using (stream = Seekable(stream, cancellation))
                {
                    copy?.Dispose();
                    copy = CreateTemporary();
                    return OpenSheet(sheet = Workbook.Export(Name, stream, format, HoldsRuns, copy, cancellation));
                }
            }

            // A header such as "PAR1,PAR2,y" starts as Parquet does, and goes on in text.
            if (head.AsSpan().StartsWith("PAR1"u8) && head.AsSpan().ContainsAny((byte)0, (byte)0x15))
                return ParquetTable.Open(Name, stream = Seekable(stream, cancellation));
            return new TextTable(Name, stream = TextDecoding.ToBytes(Name, stream, head, format.Encoding), format, Points);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private TextTable OpenSheet(SheetText text)
    {
        Stream stream = OpenStream();
        try
        {
            var table = new TextTable(text.Name, stream, format with { Delimiter = '\t' });
            table.Notes.AddRange(text.Notes);
            table.Warnings.AddRange(text.Warnings);
            return table;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }
}

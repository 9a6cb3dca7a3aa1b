namespace SkGpu.Tables;

/// <summary>Walks a structure in Thrift's compact protocol without allocating what it claims to hold.</summary>
/// <param name="stream">At the start of the structure.</param>
/// <param name="end">The byte by which the structure must have ended.</param>
/// <param name="visit">Gets each integer, and each string's length, with the field numbers that lead to it, one to a
/// byte.</param>
internal sealed class ThriftWalker(Stream stream, long end, Action<long, long> visit)
{
    private const int DeepestNesting = 16;

    private enum Kind { Stop, True, False, Byte, Int16, Int32, Int64, Double, Binary, List, Set, Map, Struct }

    public void Walk() => Value(Kind.Struct, path: 0, depth: 0);

    private static void Require(bool condition)
    {
        if (!condition)
            throw new InvalidDataException("A size or a type in its metadata is impossible.");
    }

    private void Value(Kind kind, long path, int depth)
    {
        if (depth > DeepestNesting)
            throw new InvalidDataException($"Its metadata is nested more than {DeepestNesting} deep.");
        switch (kind)
        {
            case Kind.True or Kind.False or Kind.Byte:
                Byte();
                break;
            case Kind.Int16 or Kind.Int32 or Kind.Int64:
                visit(path, Signed());
                break;
            case Kind.Double or Kind.Binary:
                long length = Size(kind == Kind.Double ? 8 : Unsigned());
                stream.Position += length;
                visit(path, length);
                break;
            case Kind.List or Kind.Set:
                int head = Byte();
                for (long left = Size(head >> 4 == 15 ? Unsigned() : (ulong)(head >> 4)); left > 0; left--)
                    Value((Kind)(head & 15), path, depth + 1);
                break;
            default:
                Require(kind == Kind.Struct);
                Fields(path, depth);
                break;
        }
    }

    private void Fields(long path, int depth)
    {
        long field = 0;
        for (int head = Byte(); head != 0; head = Byte())
        {
            field = head >> 4 == 0 ? Signed() : field + (head >> 4);

            // A field's truth value is in its type.
            if ((Kind)(head & 15) is not (Kind.True or Kind.False))
                Value((Kind)(head & 15), path << 8 | Math.Clamp(field, 0, 255), depth + 1);
        }
    }

    private long Size(ulong size)
    {
        Require(size <= (ulong)(end - stream.Position));
        return (long)size;
    }

    private int Byte()
    {
        int next = stream.ReadByte();
        Require(next >= 0 && stream.Position <= end);
        return next;
    }

    private long Signed()
    {
        ulong zigzag = Unsigned();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    private ulong Unsigned()
    {
        ulong number = 0;
        for (int shift = 0, next = 0x80; next >= 0x80; shift += 7)
        {
            Require(shift < 64);
            next = Byte();
            number |= (ulong)(next & 0x7F) << shift;
        }
        return number;
    }
}

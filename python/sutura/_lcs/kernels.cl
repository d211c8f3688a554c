// The kernels of `sutura lcs --device opencl`, in OpenCL C 1.2. `opencl.py` launches them.
//
// `lengths` has a row for each record and a column for each start of the batch: the paper's MaxLCP.

// A work item compares one start with one piece of one record. Neighbours share the piece.
//
// A start is its offset in `source`, and how many symbols its record has from there on. A piece is the
// offsets in `targets` at which a match may begin, from x to y, the end z of its record, and that
// record's number w. Matches shorter than `least` are not kept.
kernel void max_lcp(
    global const uchar *source, global const uint2 *starts, uint start_count,
    global const uchar *targets, global const uint4 *pieces,
    uint k, uint least, global uint *lengths
) {
    uint item = get_global_id(0);
    if (item >= start_count) return;
    uint2 start = starts[item];
    uint4 piece = pieces[get_global_id(1)];
    source += start.x;

    uint longest = least - 1;
    for (uint at = piece.x; at < piece.y; at++) {
        uint room = min(start.y, piece.z - at);
        if (room <= longest) break;
        uint length = 0;
        for (uint mismatches = 0; length < room; length++) {
            mismatches += source[length] != targets[at + length];
            if (mismatches > k) break;
        }
        longest = max(longest, length);
    }
    if (longest >= least) atomic_max(&lengths[(size_t)piece.w * start_count + item], longest);
}

// For each start, the greatest length that `support` records reach and how many do, or zeros.
// Bisecting the length stands in for the paper's LengthStat table.
kernel void longest_supported(
    global const uint *lengths, global const uint2 *starts, uint start_count, uint record_count,
    uint support, uint least, global uint2 *results
) {
    uint item = get_global_id(0);
    if (item >= start_count) return;
    lengths += item;

    uint2 result = (uint2)(0, 0);
    uint low = least, high = starts[item].y, length = least;
    while (low <= high) {
        uint count = 0;
        for (size_t record = 0; record < record_count; record++) {
            count += lengths[record * start_count] >= length;
        }
        if (count >= support) {
            result = (uint2)(length, count);
            low = length + 1;
        } else {
            high = length - 1;
        }
        length = (low + high) / 2;
    }
    results[item] = result;
}

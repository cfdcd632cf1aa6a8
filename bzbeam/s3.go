package bzbeam

import (
	"context"
	"errors"
	"net/url"
	"reflect"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go"
)

// beamS3 is not imported, since that would register its scheme in every program.
const beamS3 = "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/s3"

// abortTimeout keeps a store that does not answer from holding up the runner's retry.
const abortTimeout = 30 * time.Second

// abortS3Upload deletes the parts of the multipart upload whose Close gave closeErr.
//
// Only the end of its context stops an upload in Beam's file system for S3. The AWS SDK
// then makes its abort request with that same context, so the request is never sent,
// and the parts stay and are billed.
func abortS3Upload(ctx context.Context, fs filesystem.Interface, path string, closeErr error) {
	var upload interface{ UploadID() string }
	// A program's own file system may have another endpoint than the default one.
	isBeams := reflect.Indirect(reflect.ValueOf(fs)).Type().PkgPath() == beamS3
	if !isBeams || !errors.As(closeErr, &upload) {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abortTimeout)
	defer cancel()
	err := sendAbort(ctx, path, upload.UploadID())

	// If the context was still live, the SDK's own request has got through.
	var refusal smithy.APIError
	alreadyAborted := errors.As(err, &refusal) && refusal.ErrorCode() == "NoSuchUpload"
	if err != nil && !alreadyAborted {
		log.Warnf(ctx, "bzbeam: the parts of an upload to %q remain: %v", path, err)
	}
}

// sendAbort reads the path, and configures its client, as Beam does.
func sendAbort(ctx context.Context, path, uploadID string) error {
	object, err := url.Parse(path)
	if err != nil {
		return err
	}
	settings, err := config.LoadDefaultConfig(ctx)
	if err != nil {
		return err
	}
	bucket, key := object.Host, strings.TrimPrefix(object.Path, "/")
	_, err = s3.NewFromConfig(settings).AbortMultipartUpload(ctx, &s3.AbortMultipartUploadInput{Bucket: &bucket, Key: &key, UploadId: &uploadID})
	return err
}
